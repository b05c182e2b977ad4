//! Calendar days, runs of them, and the chain's time.

use codec::{Decode, Encode};

/// A calendar day from 1970-01-01 to 9999-12-31, in whatever zone the person lived it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Day(u32);

impl Day {
    /// 1970-01-01.
    pub const MIN: Self = Self(0);
    /// 9999-12-31.
    pub const MAX: Self = Self(2_932_896);

    /// The day this many days after 1970-01-01, if it is in range.
    pub fn from_number(number: u32) -> Option<Self> {
        (number <= Self::MAX.0).then_some(Self(number))
    }

    /// Days since 1970-01-01.
    pub fn number(self) -> u32 {
        self.0
    }

    /// The day `days` later, or earlier if negative, if it is in range.
    pub fn checked_add(self, days: i32) -> Option<Self> {
        self.0.checked_add_signed(days).and_then(Self::from_number)
    }
}

/// A run of one or more days that includes both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Window {
    first: Day,
    last: Day,
}

impl Window {
    /// The most days in [`Self::recent`].
    pub const RECENT_DAYS: u32 = 30;

    /// The days from `first` to `last`, or `None` if they are the wrong way round.
    pub fn new(first: Day, last: Day) -> Option<Self> {
        (first <= last).then_some(Self { first, last })
    }

    /// The caller has numbers of days, in order.
    pub(crate) fn of_numbers(first: u32, last: u32) -> Self {
        Self { first: Day(first), last: Day(last) }
    }

    /// The first day.
    pub fn first(self) -> Day {
        self.first
    }

    /// The last day.
    pub fn last(self) -> Day {
        self.last
    }

    /// How many days it holds.
    pub fn day_count(self) -> u32 {
        self.last.0 - self.first.0 + 1
    }

    /// Each day in turn.
    pub fn days(self) -> impl Iterator<Item = Day> {
        (self.first.0..=self.last.0).map(Day)
    }

    /// Whether every day of `other` is in this window.
    pub fn covers(self, other: Self) -> bool {
        self.first <= other.first && other.last <= self.last
    }

    /// The days that are in both, if there are any.
    pub fn overlap(self, other: Self) -> Option<Self> {
        Self::new(self.first.max(other.first), self.last.min(other.last))
    }

    /// Its last days, which a model's features are the means of.
    pub fn recent(self) -> Self {
        let first = Day(self.last.0.saturating_sub(Self::RECENT_DAYS - 1));
        Self { first: first.max(self.first), last: self.last }
    }
}

/// Seconds since 1970-01-01T00:00:00Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Timestamp(pub u64);

impl Timestamp {
    /// The seconds in a day.
    pub const DAY: u64 = 24 * 60 * 60;

    /// The moment `seconds` later.
    pub fn plus(self, seconds: u64) -> Self {
        Self(self.0.saturating_add(seconds))
    }
}
