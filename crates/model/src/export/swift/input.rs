//! How one feature appears in Swift's `Input`.

use twinmarket_protocol::{Coded, Feature};

use super::camel_case;

pub(super) fn property(feature: Feature) -> String {
    format!("/// {}\npublic var {}: {}?", meaning(feature), name(feature), type_name(feature))
}

pub(super) fn parameter(feature: Feature) -> String {
    format!("{}: {}? = nil", name(feature), type_name(feature))
}

pub(super) fn assignment(feature: Feature) -> String {
    format!("self.{0} = {0}", name(feature))
}

pub(super) fn append_to_row(feature: Feature) -> String {
    let as_number = match feature {
        Feature::Sex => "?.rawValue",
        Feature::Incident => ".map { (flag: Bool) -> Double in flag ? 1.0 : 0.0 }",
        _ => "",
    };
    format!("values.append({}{as_number})", name(feature))
}

/// Whether its Swift type holds only the two ends of its range.
pub(super) fn is_binary(feature: Feature) -> bool {
    matches!(feature, Feature::Sex | Feature::Incident)
}

/// The argument that gives `feature` this value.
pub(super) fn argument(feature: Feature, value: f64) -> String {
    let literal = match feature {
        Feature::Sex if value == 0.0 => ".male".into(),
        Feature::Sex => ".female".into(),
        Feature::Incident => (value != 0.0).to_string(),
        _ if value.is_nan() => "Double.nan".into(),
        _ => format!("{value:?}"),
    };
    format!("{}: {literal}", name(feature))
}

fn name(feature: Feature) -> String {
    camel_case(feature.name())
}

fn type_name(feature: Feature) -> &'static str {
    match feature {
        Feature::Sex => "Sex",
        Feature::Incident => "Bool",
        _ => "Double",
    }
}

fn meaning(feature: Feature) -> String {
    let quantity = match feature {
        Feature::Steps => "Recent mean of steps a day",
        Feature::HeartRate => "Recent mean heart rate in beats a minute",
        Feature::RestingHeartRate => "Recent mean resting heart rate in beats a minute",
        Feature::SleepMinutes => "Recent mean of minutes asleep a day",
        Feature::Mood => "Recent mean mood",
        Feature::Phq9 => "Recent mean PHQ-9 total",
        Feature::Age => "Age in whole years",
        Feature::Sex => return "Female or male.".into(),
        Feature::Incident => return "Whether there was a severe incident in the past.".into(),
    };
    format!("{quantity}, from {} to {}.", feature.range().start(), feature.range().end())
}
