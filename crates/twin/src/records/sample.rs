//! One measurement, and where it came from.

use std::ops::Range;

use codec::{Decode, Encode};
use twinmarket_protocol::{Day, Measure};

pub(crate) const HOUR: i64 = 3_600;
pub(crate) const DAY: i64 = 24 * HOUR;

/// Values are kept in thousandths, so that merging them is exact in any order.
pub(crate) const SCALE: i64 = 1_000;

/// When an export was made, in seconds since 1970. It comes from the export's contents and never
/// from the time of import, which would make the order of imports matter.
pub(crate) type Edition = i64;

/// What recorded a sample. Where two overlap, the earlier in this list is believed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) enum Device {
    /// The owner, telling the twin directly.
    #[codec(index = 0)]
    Owner,
    /// A sum for which a health app has already chosen between the devices.
    #[codec(index = 5)]
    Summary,
    #[codec(index = 1)]
    Watch,
    #[codec(index = 2)]
    Phone,
    /// An app, a spreadsheet or anything unknown.
    #[codec(index = 3)]
    Other,
    /// A clinical record. These tracks are made from statements, and no reader adds to them.
    #[codec(index = 4)]
    Clinic,
}

/// How a sample sits in time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) enum Shape {
    /// It has a start and an end. A sleep sample's value is its [`SleepStage`].
    Timed = 0,
    /// It is a whole day's value, placed at that date's midnight in UTC.
    Daily = 1,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SleepStage {
    InBed = 0,
    Asleep = 1,
    Awake = 2,
}

impl SleepStage {
    pub const fn value(self) -> i64 {
        self as i64 * SCALE
    }
}

/// What the samples of one track have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) struct TrackId {
    pub metric: Measure,
    pub shape: Shape,
    pub device: Device,
    pub source: String,
}

/// One measurement. Within a track, its times and value are its identity.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Sample {
    /// Seconds since 1970 in UTC.
    pub start: i64,
    pub end: i64,
    /// In thousandths of the metric's unit.
    pub value: i64,
    /// Seconds east of UTC, at the end for sleep and at the start for the rest. It is no part of
    /// the identity, because Apple rewrites old records in the zone where an export is made.
    pub offset: i64,
    /// The oldest export that held it.
    pub first_seen: Edition,
    /// The newest export that held it.
    pub last_seen: Edition,
}

impl Sample {
    pub fn identity(&self) -> (i64, i64, i64) {
        (self.start, self.end, self.value)
    }

    /// Takes in another sighting of the same sample.
    pub fn absorb(&mut self, other: &Self) {
        self.first_seen = self.first_seen.min(other.first_seen);
        (self.last_seen, self.offset) =
            (self.last_seen, self.offset).max((other.last_seen, other.offset));
    }

    /// The seconds that it takes up. An instant takes one, so that it can overlap.
    pub fn seconds(&self) -> Range<i64> {
        self.start..self.end.max(self.start + 1)
    }

    pub fn first_day(&self) -> Option<Day> {
        day_of(self.start + self.offset)
    }

    pub fn last_day(&self) -> Option<Day> {
        day_of(self.end + self.offset)
    }
}

pub(crate) fn day_of(local_second: i64) -> Option<Day> {
    Day::from_number(local_second.div_euclid(DAY).try_into().ok()?)
}
