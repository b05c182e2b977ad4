//! What a snapshot holds about a person.

use core::ops::RangeInclusive;

use crate::{Measure, coded::coded};

coded! {
    /// The first six of the [`Measure`]s, which are all that a market of the first generation knows.
    pub enum Metric as "metric", named as Measure {
        /// Steps walked.
        Steps = 0 "steps",
        /// The day's mean heart rate, in beats a minute.
        HeartRate = 1 "heart_rate",
        /// Resting heart rate, in beats a minute.
        RestingHeartRate = 2 "resting_heart_rate",
        /// Minutes of the sleep that ended on the day.
        SleepMinutes = 3 "sleep_minutes",
        /// Mood, from very unpleasant to very pleasant.
        Mood = 4 "mood",
        /// The total of the PHQ-9 depression questionnaire.
        Phq9 = 5 "phq9",
    }
}

impl Metric {
    /// The public range that a day's value is clamped to in a snapshot. It bounds what one day can
    /// do to an answer, and so sets the noise.
    pub const fn range(self) -> RangeInclusive<i32> {
        Measure::of(self).range()
    }
}

coded! {
    /// An input that a model may read. The first six are recent means of the metrics.
    pub enum Feature as "model feature" {
        /// Recent mean of [`Metric::Steps`].
        Steps = 0 "steps",
        /// Recent mean of [`Metric::HeartRate`].
        HeartRate = 1 "heart_rate",
        /// Recent mean of [`Metric::RestingHeartRate`].
        RestingHeartRate = 2 "resting_heart_rate",
        /// Recent mean of [`Metric::SleepMinutes`].
        SleepMinutes = 3 "sleep_minutes",
        /// Recent mean of [`Metric::Mood`].
        Mood = 4 "mood",
        /// Recent mean of [`Metric::Phq9`].
        Phq9 = 5 "phq9",
        /// Age in whole years.
        Age = 6 "age",
        /// 1 for female, 0 for male.
        Sex = 7 "sex",
        /// 1 if there was a severe incident in the past, else 0.
        Incident = 8 "incident",
    }
}

impl Feature {
    /// The metric whose recent mean this is, if it is one.
    pub const fn metric(self) -> Option<Metric> {
        match self {
            Self::Steps => Some(Metric::Steps),
            Self::HeartRate => Some(Metric::HeartRate),
            Self::RestingHeartRate => Some(Metric::RestingHeartRate),
            Self::SleepMinutes => Some(Metric::SleepMinutes),
            Self::Mood => Some(Metric::Mood),
            Self::Phq9 => Some(Metric::Phq9),
            Self::Age | Self::Sex | Self::Incident => None,
        }
    }

    /// The public range that the feature is clamped to in a snapshot.
    pub const fn range(self) -> RangeInclusive<i32> {
        match (self.metric(), self) {
            (Some(metric), _) => metric.range(),
            (None, Self::Age) => 0..=120,
            (None, _) => 0..=1,
        }
    }
}
