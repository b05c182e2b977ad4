//! Clinical readings, and the tracks that are made from those that still count.

use std::{cmp::Reverse, collections::BTreeMap};

use codec::{Decode, Encode};
use twinmarket_protocol::{Day, Measure};

use super::{
    Block, DAY, Device, Edition, Records, Sample, Shape, Statements, TrackId, sort_and_join,
};

/// When a measurement was made.
#[derive(Clone, Copy)]
pub(crate) enum Period {
    Day(Day),
    /// Seconds since 1970, and the offset from UTC that decides the day.
    Span {
        start: i64,
        end: i64,
        offset: i32,
    },
}

/// A measurement as a reader found it, in the metric's unit.
#[derive(Clone, Copy)]
pub(crate) struct Measurement {
    pub metric: Measure,
    pub period: Period,
    pub value: f64,
}

/// A plausible measurement. Its fields are those of a [`Sample`], but sleep is always in minutes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) struct Reading {
    pub metric: Measure,
    pub shape: Shape,
    pub start: i64,
    pub end: i64,
    pub offset: i32,
    pub value: i64,
}

impl Reading {
    /// It is first seen at the dawn of time, since only its own later version may replace it.
    fn sample(self, made: Edition) -> Sample {
        let Self { start, end, value, offset, .. } = self;
        Sample { start, end, value, offset: offset.into(), first_seen: 0, last_seen: made }
    }
}

impl Records {
    /// Makes the clinical tracks anew.
    pub fn set_clinical(&mut self, readings: &Statements<Reading>) {
        let mut blocks = BTreeMap::<_, Vec<Sample>>::new();
        let mut put = |metric, shape, sample: Sample| {
            let day = sample.start.div_euclid(DAY) as i32;
            blocks.entry((metric, shape, day)).or_default().push(sample);
        };
        let mut sleeps = BTreeMap::<_, Vec<Sample>>::new();
        for (reading, _, made) in readings.current() {
            let sample = reading.sample(made);
            match (reading.metric, reading.shape) {
                (Measure::SLEEP_MINUTES, Shape::Timed) => {
                    let day = (sample.end + sample.offset).div_euclid(DAY);
                    sleeps.entry(day).or_default().push(sample);
                }
                (metric, shape) => put(metric, shape, sample),
            }
        }
        for (day, sleeps) in sleeps {
            put(Measure::SLEEP_MINUTES, Shape::Daily, total_sleep(day * DAY, sleeps));
        }

        self.0.retain(|id, _| id.device != Device::Clinic);
        for ((metric, shape, day), mut samples) in blocks {
            sort_and_join(&mut samples);
            let id = TrackId { metric, shape, device: Device::Clinic, source: String::new() };
            self.0.entry(id).or_default().insert(day, Block::pack(&samples));
        }
    }
}

/// A nap adds to the night. Of two accounts that overlap, the newer and then the longer counts.
fn total_sleep(midnight: i64, mut sleeps: Vec<Sample>) -> Sample {
    sleeps.sort_by_key(|sleep| Reverse((sleep.last_seen, sleep.value)));
    let mut total = Sample { start: midnight, end: midnight, ..Sample::default() };
    let mut counted = BTreeMap::new();
    for sleep in sleeps {
        if counted.range(..sleep.end).next_back().is_none_or(|(_, &end)| end <= sleep.start) {
            counted.insert(sleep.start, sleep.end);
            total.value += sleep.value;
            total.last_seen = total.last_seen.max(sleep.last_seen);
        }
    }
    total
}
