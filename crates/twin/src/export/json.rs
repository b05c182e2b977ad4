//! The plain twin JSON.
//!
//! - Each metric is a map from date to number, such as `{"2025-04-03": 12000}`. One after
//!   the first six is left out if it has no value.
//! - `notes` is a list of `date`, `text`, `read_by_ocr` and `translation`, which has `text`,
//!   `program` and `machine_made`.
//! - `conditions` is a list of `system`, `code`, `display`, `onset`, `status`, `severity`, `text`,
//!   `onset_text`, `abatement` and `other_codes`.
//! - `birth_date` is like `1984-06-21`, `1984-06` or `1984`.
//! - `sex` is `female`, `male` or `other`.
//!
//! What is unknown is `null`.

use serde_json::{Map, Value, json};
use twinmarket_protocol::Coded;

use crate::Timeline;

pub(super) fn plain_twin(timeline: &Timeline) -> Value {
    let mut twin = Map::new();
    for metric in timeline.shown() {
        let values =
            timeline.days().filter_map(|day| Some((day.date().to_string(), day.measured(metric)?)));
        twin.insert(metric.name().into(), values.collect());
    }
    twin.insert("notes".into(), json!(timeline.notes()));
    twin.insert("conditions".into(), json!(timeline.conditions()));
    let (birth_date, sex) = timeline.profile.in_words();
    twin.insert("birth_date".into(), json!(birth_date));
    twin.insert("sex".into(), json!(sex));
    twin.into()
}
