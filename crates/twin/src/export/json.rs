//! The plain twin JSON.

use serde_json::{Map, Value, json};
use twinmarket_protocol::{Coded, Metric};

use crate::Timeline;

pub(super) fn plain_twin(timeline: &Timeline) -> Value {
    let mut twin = Map::new();
    for &metric in Metric::ALL {
        let values =
            timeline.days().filter_map(|day| Some((day.date().to_string(), day.get(metric)?)));
        twin.insert(metric.name().into(), values.collect());
    }
    twin.insert("notes".into(), json!(timeline.notes()));
    twin.insert("conditions".into(), json!(timeline.conditions()));
    twin.insert("birth_date".into(), json!(super::birth_date(timeline)));
    twin.insert("sex".into(), json!(super::sex(timeline)));
    twin.into()
}
