//! The fixed, public constants that bring each feature to about zero mean and unit spread.
//!
//! They are round figures for adults, and are not fitted: fitting would spend privacy. Registered
//! models and the circuit depend on them, so they never change.

use twinmarket_protocol::Feature;

/// A network's input is `(value − centre) / spread`, once the value is clamped to its range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scaling {
    /// The value that becomes 0, and that stands in for a missing one.
    pub centre: f64,
    /// The distance that becomes 1.
    pub spread: f64,
}

impl Scaling {
    /// The constants for `feature`.
    pub const fn of(feature: Feature) -> Self {
        let (centre, spread) = match feature {
            Feature::Steps => (9_000.0, 5_000.0),
            Feature::HeartRate => (72.0, 12.0),
            Feature::RestingHeartRate => (65.0, 10.0),
            Feature::SleepMinutes => (420.0, 80.0),
            Feature::Mood => (0.0, 40.0),
            Feature::Phq9 => (4.0, 5.0),
            Feature::Age => (48.0, 18.0),
            Feature::Sex => (0.5, 0.5),
            Feature::Incident => (0.0, 1.0),
        };
        Self { centre, spread }
    }
}

/// The network's input for a value in the feature's own unit.
pub(crate) fn scaled(feature: Feature, value: Option<f64>) -> f64 {
    let (Scaling { centre, spread }, range) = (Scaling::of(feature), feature.range());
    let (low, high) = (f64::from(*range.start()), f64::from(*range.end()));
    let known = value.filter(|value| !value.is_nan());
    known.map_or(0.0, |value| (value.clamp(low, high) - centre) / spread)
}
