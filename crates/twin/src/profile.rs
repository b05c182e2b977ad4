//! What is known about the person apart from any day.

use std::fmt;

use codec::{Decode, Encode};
use jiff::{SignedDuration, Timestamp, civil::Date, tz::TimeZone};
use serde::Serialize;
use twinmarket_protocol::Day;

use crate::{Error, Timeline, Twin, condition, records::Edition, store::Store};

/// The edition of what the owner states, which no export can be newer than.
const BY_THE_OWNER: Edition = Edition::MAX;

/// The facts about a person that belong to no day. Each is `None` if it is unknown.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Person {
    /// `1984-06-21`, `1984-06` or `1984`, as precisely as it is known.
    pub birth_date: Option<String>,
    /// `female`, `male` or `other`.
    pub sex: Option<&'static str>,
    /// Whether the conditions show a suicide attempt or deliberate self-harm.
    pub incident: Option<bool>,
}

impl Timeline {
    /// The date of birth and sex, and whether there ever was an incident.
    pub fn person(&self) -> Person {
        let (birth_date, sex) = self.profile.in_words();
        Person { birth_date, sex, incident: condition::had_incident(&self.conditions, Day::MAX) }
    }
}

impl Twin {
    /// Records what is given, written as in [`Person`]: both or neither. It stands above anything
    /// imported, before or later, and replaces what was stated before.
    pub fn state_profile(&self, birth_date: Option<&str>, sex: Option<&str>) -> Result<(), Error> {
        let refusal = |why: &str| Error::Entry(why.to_owned());
        let birth_date = birth_date.map(|text| match BirthDate::parse(text.trim()) {
            Some(date) if date.is_plausible() => Ok((BY_THE_OWNER, date)),
            Some(_) => Err(refusal("the date of birth is in the future or before 1900.")),
            None => {
                Err(refusal("write a date of birth that exists, as 1984-06-21, 1984-06 or 1984."))
            }
        });
        let sex = sex.map(|text| match Sex::parse(text) {
            Some(sex) => Ok((BY_THE_OWNER, sex)),
            None => Err(refusal("the sex is female, male or other.")),
        });
        let stated = Profile { birth_date: birth_date.transpose()?, sex: sex.transpose()? };

        let mut store = Store::lock(&self.vault)?;
        store.profile.birth_date = stated.birth_date.or(store.profile.birth_date);
        store.profile.sex = stated.sex.or(store.profile.sex);
        store.save()
    }
}

/// A date of birth. A month or day that the source leaves out is 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) struct BirthDate {
    pub year: i16,
    pub month: i8,
    pub day: i8,
}

impl BirthDate {
    /// `1984-06-21`, `1984-06` or `1984`.
    pub fn parse(text: &str) -> Option<Self> {
        let completed =
            |rest| Date::strptime("%Y-%m-%d", format!("{text}{rest}")).ok().map(Self::from);
        match text.len() {
            4 => completed("-01-01").map(|date| Self { month: 0, day: 0, ..date }),
            _ if text.find('-') != Some(4) => None,
            7 => completed("-01").map(|date| Self { day: 0, ..date }),
            _ => completed(""),
        }
    }

    /// Whether it is since 1900, and has come in some time zone.
    pub fn is_plausible(self) -> bool {
        let latest = TimeZone::UTC.to_datetime(Timestamp::now() + SignedDuration::from_hours(14));
        self.year >= 1900 && self.age_on(latest.date()).is_some()
    }

    /// Whole years lived by `date`, or `None` if it is before the birth.
    pub fn age_on(self, date: Date) -> Option<i32> {
        let birthday_to_come = (date.month(), date.day()) < (self.month, self.day);
        let age = i32::from(date.year()) - i32::from(self.year) - i32::from(birthday_to_come);
        (age >= 0).then_some(age)
    }

    pub fn contradicts(self, other: Self) -> bool {
        let differ = |ours: i8, theirs: i8| ours != 0 && theirs != 0 && ours != theirs;
        self.year != other.year || differ(self.month, other.month) || differ(self.day, other.day)
    }
}

impl fmt::Display for BirthDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { year, month: 0, .. } => write!(f, "{year:04}"),
            Self { year, month, day: 0 } => write!(f, "{year:04}-{month:02}"),
            Self { year, month, day } => write!(f, "{year:04}-{month:02}-{day:02}"),
        }
    }
}

impl From<Date> for BirthDate {
    fn from(date: Date) -> Self {
        Self { year: date.year(), month: date.month(), day: date.day() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) enum Sex {
    Male = 0,
    Female = 1,
    Other = 2,
}

impl Sex {
    pub fn parse(text: &str) -> Option<Self> {
        match text.trim().to_lowercase().as_str() {
            "female" | "f" => Some(Self::Female),
            "male" | "m" => Some(Self::Male),
            "other" => Some(Self::Other),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Male => "male",
            Self::Female => "female",
            Self::Other => "other",
        }
    }
}

/// Each fact with the edition of the newest export that states it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Profile {
    pub birth_date: Option<(Edition, BirthDate)>,
    pub sex: Option<(Edition, Sex)>,
}

impl Profile {
    /// The newer of each fact. A tie goes by value, so that the order makes no difference.
    pub fn joined(self, other: Self) -> Self {
        Self { birth_date: self.birth_date.max(other.birth_date), sex: self.sex.max(other.sex) }
    }

    /// What it says, apart from when.
    pub fn facts(self) -> (Option<BirthDate>, Option<Sex>) {
        (self.birth_date.map(|(_, date)| date), self.sex.map(|(_, sex)| sex))
    }

    pub fn in_words(self) -> (Option<String>, Option<&'static str>) {
        let (birth_date, sex) = self.facts();
        (birth_date.map(|date| date.to_string()), sex.map(Sex::name))
    }

    /// Only what the owner has stated.
    pub fn stated(self) -> Self {
        Self {
            birth_date: self.birth_date.filter(|&(edition, _)| edition == BY_THE_OWNER),
            sex: self.sex.filter(|&(edition, _)| edition == BY_THE_OWNER),
        }
    }

    /// Whether the two seem to describe different people.
    pub fn contradicts(self, other: Self) -> bool {
        self.birth_date.zip(other.birth_date).is_some_and(|((_, a), (_, b))| a.contradicts(b))
            || self.sex.zip(other.sex).is_some_and(|((_, a), (_, b))| a != b)
    }
}
