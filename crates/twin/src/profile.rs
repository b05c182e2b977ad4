//! What is known about the person apart from any day.

use codec::{Decode, Encode};
use jiff::civil::Date;

use crate::records::Edition;

/// A date of birth. A month or day that the source leaves out is 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) struct BirthDate {
    pub year: i16,
    pub month: i8,
    pub day: i8,
}

impl BirthDate {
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

    /// Whether the two seem to describe different people.
    pub fn contradicts(self, other: Self) -> bool {
        self.birth_date.zip(other.birth_date).is_some_and(|((_, a), (_, b))| a.contradicts(b))
            || self.sex.zip(other.sex).is_some_and(|((_, a), (_, b))| a != b)
    }
}
