//! What a Fitbit file measures.

use crate::formats::shared::json::{Fields, Json, is_named};

/// Words in the names of the files that have the same shape as steps.
const OTHER_MEASURES: [&str; 12] = [
    "minutes",
    "sedentary",
    "active",
    "calories",
    "distance",
    "altitude",
    "elevation",
    "floors",
    "goal",
    "goals",
    "swim",
    "zones",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Steps,
    HeartRate,
    RestingHeartRate,
    Sleep,
    Other,
}

impl Kind {
    /// The only sign of what a file of bare numbers holds. Folders' names do not count.
    pub fn of_name(file_name: &str) -> Option<Self> {
        let name = file_name.to_lowercase();
        let has = |word: &str| name.split(|c: char| !c.is_alphabetic()).any(|part| part == word);
        if OTHER_MEASURES.into_iter().any(has) {
            return Some(Self::Other);
        }
        let kinds = [
            ("steps", Self::Steps),
            ("sleep", Self::Sleep),
            ("resting", Self::RestingHeartRate),
            ("heart", Self::HeartRate),
        ];
        kinds.into_iter().find_map(|(word, kind)| has(word).then_some(kind))
    }

    /// `None` for a row whose value is a bare number, or is missing.
    pub fn of_row(row: &Fields<'_>) -> Option<Self> {
        if row.any(&["dateofsleep", "minutesasleep"]).is_some() {
            return Some(Self::Sleep);
        }
        let value = row.get("value").map(Json::fields)?;
        let is_resting = |key| ["date", "value", "error"].iter().any(|name| is_named(key, name));
        value.iter().next()?;
        Some(if value.get("bpm").is_some() {
            Self::HeartRate
        } else if value.iter().all(|(key, _)| is_resting(key)) {
            Self::RestingHeartRate
        } else {
            Self::Other
        })
    }
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
