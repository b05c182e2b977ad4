//! How complete a run of days is.

use serde::Serialize;
use twinmarket_protocol::{Metric, Quality, Window};

use crate::{DayRecord, Timeline};

/// The points that a day earns for having any of these metrics.
const POINTS: [(&[Metric], u32); 5] = [
    (&[Metric::Steps], 30),
    (&[Metric::HeartRate], 30),
    (&[Metric::SleepMinutes], 30),
    (&[Metric::RestingHeartRate], 5),
    (&[Metric::Mood, Metric::Phq9], 5),
];

/// One of the reasons for a quality score.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct QualityPart {
    /// A day counts if it has any of these.
    pub metrics: &'static [Metric],
    /// How many days count.
    pub days: u32,
    /// What they add to the score.
    pub points: f64,
    /// What they would add if every day counted.
    pub most: u32,
}

impl Timeline {
    /// How complete `window` is: the sum of its [parts](Self::quality_parts), rounded down to a
    /// step of 5.
    pub fn quality(&self, window: Window) -> Quality {
        let earned: u32 = self.quality_parts(window).iter().map(|part| part.days * part.most).sum();
        Quality::rounded_down(u8::try_from(earned / window.day_count()).unwrap_or(u8::MAX))
    }

    /// What each kind of value adds to the quality of `window`.
    pub fn quality_parts(&self, window: Window) -> Vec<QualityPart> {
        let part = |(metrics, most): (&'static [Metric], u32)| {
            let counts = |day: &&DayRecord| metrics.iter().any(|&metric| day.get(metric).is_some());
            let days = self.within(window).iter().filter(counts).count() as u32;
            let points = f64::from(days * most) / f64::from(window.day_count());
            QualityPart { metrics, days, points, most }
        };
        POINTS.map(part).into()
    }
}
