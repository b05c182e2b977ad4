//! Calendar months, worked out with no calendar library, so that the contract can count in them.

use crate::{Day, Timestamp, Window};

const FIRST_YEAR: u32 = 1970;
const MONTHS: u32 = 12;
/// The days before each month of a year that is no leap year.
const DAYS_BEFORE: [u32; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

/// A calendar month from January 1970 to December 9999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(u32);

impl Month {
    const MAX: Self = Self((9999 - FIRST_YEAR + 1) * MONTHS - 1);

    /// The month that holds `day`.
    pub fn of(day: Day) -> Self {
        // 4,800 months have 146,097 days, so this guess is within one of the truth.
        let guess = (u64::from(day.number()) * 4_800 / 146_097) as u32;
        let is_begun = |month: &u32| days_before(*month) <= day.number();
        Self((guess.saturating_sub(1)..=guess + 1).rfind(is_begun).unwrap_or(0))
    }

    /// The month that holds `time`, in UTC.
    pub fn at(time: Timestamp) -> Self {
        let day = u32::try_from(time.0 / Timestamp::DAY).ok().and_then(Day::from_number);
        day.map_or(Self::MAX, Self::of)
    }

    /// The month `months` later, or earlier if negative, if it is in range.
    pub fn checked_add(self, months: i32) -> Option<Self> {
        self.0.checked_add_signed(months).map(Self).filter(|month| *month <= Self::MAX)
    }

    /// Its year.
    pub fn year(self) -> u32 {
        FIRST_YEAR + self.0 / MONTHS
    }

    /// Its place in the year, from 0 for January.
    pub fn index(self) -> usize {
        (self.0 % MONTHS) as usize
    }

    /// Its days.
    pub fn days(self) -> Window {
        Window::of_numbers(days_before(self.0), days_before(self.0 + 1) - 1)
    }

    /// Its first moment, in UTC.
    pub fn start(self) -> Timestamp {
        Timestamp(u64::from(days_before(self.0)) * Timestamp::DAY)
    }

    pub(crate) fn number(self) -> u32 {
        self.0
    }
}

impl Window {
    /// Each month that holds one of its days.
    pub fn months(self) -> impl Iterator<Item = Month> {
        (Month::of(self.first()).0..=Month::of(self.last()).0).map(Month)
    }
}

fn days_before(month: u32) -> u32 {
    let (years, index) = (month / MONTHS, (month % MONTHS) as usize);
    let leap_days_through = |year: u32| year / 4 - year / 100 + year / 400;
    let last_february = FIRST_YEAR + years - u32::from(index < 2);
    365 * years + DAYS_BEFORE[index] + leap_days_through(last_february)
        - leap_days_through(FIRST_YEAR - 1)
}
