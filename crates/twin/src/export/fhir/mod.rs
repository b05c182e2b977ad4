//! A FHIR R4 Bundle, and the ids by which its resources refer to each other.
//!
//! The Bundle is a `collection` of:
//!
//! - one Patient, with `birthDate` and `gender` and no name;
//! - a Condition for each condition, with its codes and wording, status, severity, onset and
//!   abatement;
//! - a DocumentReference for each note, with the text as the first attachment, any translation as
//!   the second, and the day in `context.period`;
//! - an Observation for each day and metric, with a plain date in `effectiveDateTime`, and a
//!   `valueQuantity` in UCUM. `metrics.rs` has the codes: LOINC's or, where it has none, the
//!   metric's name in the system `urn:twinmarket:metric`.
//!
//! A note that was read by OCR or translated says so in its attachments' titles. It also has the
//! tag `read-by-ocr` or `machine-translated`, in the system `urn:twinmarket:tag`.
//!
//! Each `fullUrl` is a `urn:uuid:` that is the same in every export. It is a hash of an
//! observation's day and metric, a note's day and text, or a condition's code, name and onset.
//!
//! A bundle with every kind of resource passes `Bundle.model_validate_json` of
//! `fhir.resources.R4B.bundle`, version 8.3.0. No test repeats that.

mod resources;

use std::collections::BTreeMap;

use blake2::{Blake2s256, Digest};
use serde_json::{Value, json};
use twinmarket_protocol::{Coded, Measure};

use crate::{Condition, Timeline};

pub(super) fn bundle(timeline: &Timeline) -> Value {
    let mut entries = Entries::default();
    let patient = entries.add(json!("Patient"), resources::patient(timeline));
    let subject = json!({ "reference": patient });
    for condition in timeline.conditions() {
        let Condition { system, code, display, onset, .. } = condition;
        let identity = json!(["Condition", system, code, display, onset]);
        entries.add(identity, resources::condition(condition, &subject));
    }
    for note in timeline.notes() {
        let identity = json!(["DocumentReference", note.date, note.text]);
        entries.add(identity, resources::document_reference(note, &subject));
    }
    for day in timeline.days() {
        for &metric in Measure::ALL {
            let Some(value) = day.measured(metric) else { continue };
            let identity = json!(["Observation", day.date(), metric.name()]);
            entries.add(identity, resources::observation(metric, day.date(), value, &subject));
        }
    }
    let mut bundle = json!({ "resourceType": "Bundle", "type": "collection" });
    bundle["entry"] = entries.list.into();
    bundle
}

#[derive(Default)]
struct Entries {
    list: Vec<Value>,
    uses_of_identity: BTreeMap<String, u64>,
}

impl Entries {
    /// Adds a resource and returns its `fullUrl`. `identity` leaves out what a later import can
    /// revise, so that whoever receives two exports can match their resources.
    fn add(&mut self, identity: Value, mut resource: Value) -> String {
        let identity = identity.to_string();
        let uses = self.uses_of_identity.entry(identity.clone()).or_default();
        *uses += 1;
        let id = uuid(&format!("twinmarket {identity} {uses}"));
        let full_url = format!("urn:uuid:{id}");
        resource["id"] = id.into();
        prune(&mut resource);
        self.list.push(json!({ "fullUrl": full_url, "resource": resource }));
        full_url
    }
}

/// A name-based UUID of version 8 (RFC 9562).
fn uuid(name: &str) -> String {
    let mut bytes = Blake2s256::digest(name);
    bytes[6] = bytes[6] & 0x0f | 0x80;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| hex(&bytes[group])).join("-")
}

/// Removes what FHIR's JSON forbids: nulls, and empty strings, arrays and objects. Says whether
/// anything is left.
fn prune(value: &mut Value) -> bool {
    match value {
        Value::Null => false,
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => {
            items.retain_mut(prune);
            !items.is_empty()
        }
        Value::Object(fields) => {
            fields.retain(|_, field| prune(field));
            !fields.is_empty()
        }
        Value::Bool(_) | Value::Number(_) => true,
    }
}
