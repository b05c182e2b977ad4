//! The names that columns go by.

use twinmarket_protocol::{Coded, Feature};

const PEOPLE: [&str; 9] = [
    "person",
    "patient",
    "participant",
    "subject",
    "member",
    "respondent",
    "user",
    "client",
    "individual",
];

/// A name without its case, spaces and punctuation.
pub(super) fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The keys of a feature's other names.
pub(super) fn aliases(feature: Feature) -> impl Iterator<Item = &'static str> {
    let aliases = match feature {
        Feature::Steps => "stepcount dailysteps stepsperday stepsday totalsteps meansteps",
        Feature::HeartRate => "pulse pulserate pulsebpm hr hrbpm bpm heartratebpm meanheartrate",
        Feature::RestingHeartRate => "restinghr restinghrbpm rhr restingpulse restingheartratebpm",
        Feature::SleepMinutes => {
            "sleep sleepduration sleepmin sleepmins minutesasleep minutesofsleep sleephours sleeph \
             sleephr sleephrs hoursasleep hoursofsleep hoursslept sleepdurationhours sleepseconds"
        }
        Feature::Mood => "valence moodscore",
        Feature::Phq9 => "phq9total phq9score",
        Feature::Age => "ageyears ageinyears ageyrs",
        Feature::Sex => "gender",
        Feature::Incident => "pastincident priorincident severeincident",
    };
    aliases.split(' ')
}

/// The keys of all a feature's names.
pub(super) fn all(feature: Feature) -> Vec<String> {
    aliases(feature).chain([feature.name()]).map(key).collect()
}

/// What turns the values under this header into the feature's own unit.
pub(super) fn unit_factor(feature: Feature, header: &str) -> f64 {
    let key = key(header);
    let last_word = header.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    let ends_in = |unit: &str| {
        last_word.is_some_and(|word| word.eq_ignore_ascii_case(unit))
            || key.strip_prefix("sleep") == Some(unit)
    };
    if feature != Feature::SleepMinutes || key.contains("minute") {
        1.0
    } else if key.contains("hour") || ["h", "hr", "hrs"].into_iter().any(ends_in) {
        60.0
    } else if key.contains("seconds") {
        1.0 / 60.0
    } else {
        1.0
    }
}

/// Whether a column of this name tells one person from another.
pub(super) fn identifies_person(header: &str) -> bool {
    let key = key(header);
    let suffix = PEOPLE.iter().find_map(|person| key.strip_prefix(person));
    matches!(suffix, Some("" | "id" | "no" | "nr" | "number"))
        || matches!(key.as_str(), "id" | "pid" | "uid" | "mrn" | "seqn" | "subjid" | "usubjid")
}
