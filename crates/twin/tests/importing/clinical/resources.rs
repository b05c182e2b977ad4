//! Small FHIR resources, written in code.

use serde_json::{Value, json};
use twinmarket_twin::{ImportReport, Timeline};

use crate::support::Scratch;

pub const SNOMED: &str = "http://snomed.info/sct";

pub fn patient(id: &str, born: &str) -> Value {
    json!({"resourceType": "Patient", "id": id, "birthDate": born, "gender": "female"})
}

pub fn observation(code: &str, at: &str, value: impl Into<Value>, unit: &str) -> Value {
    json!({
        "resourceType": "Observation", "status": "final", "subject": {"reference": "Patient/p"},
        "code": {"coding": [{"system": "http://loinc.org", "code": code}]},
        "effectiveDateTime": at,
        "valueQuantity": {"value": value.into(), "system": "http://unitsofmeasure.org", "code": unit},
    })
}

pub fn pulse(id: &str, value: i32) -> Value {
    with(observation("8867-4", "2025-04-03T10:00:00+01:00", value, "/min"), json!({"id": id}))
}

pub fn condition(code: &str, display: &str, onset: &str, status: &str) -> Value {
    json!({
        "resourceType": "Condition", "subject": {"reference": "Patient/p"},
        "code": {"coding": [{"system": SNOMED, "code": code, "display": display}]},
        "clinicalStatus": concept(status), "onsetDateTime": onset,
    })
}

pub fn asthma(onset: &str, status: &str) -> Value {
    condition("195967001", "Asthma", onset, status)
}

pub fn concept(code: &str) -> Value {
    json!({"coding": [{"code": code}]})
}

/// `resource` with these fields set. A null one is as good as absent.
pub fn with(mut resource: Value, fields: Value) -> Value {
    for (name, value) in fields.as_object().expect("an object") {
        resource[name] = value.clone();
    }
    resource
}

pub fn updated(resource: Value, date: &str) -> Value {
    with(resource, json!({"meta": {"lastUpdated": format!("{date}T12:00:00Z")}}))
}

pub fn about(resource: Value, reference: &str) -> Value {
    with(resource, json!({"subject": {"reference": reference}}))
}

pub fn bundle(resources: impl IntoIterator<Item = Value>) -> Value {
    let entries: Vec<_> = resources.into_iter().map(|one| json!({"resource": one})).collect();
    json!({"resourceType": "Bundle", "type": "collection", "entry": entries})
}

/// A twin that has imported each resource as a file of its own.
pub fn twin_of(files: impl IntoIterator<Item = Value>) -> Scratch {
    Scratch::with(files.into_iter().map(|file| file.to_string()))
}

/// Checks that the order of `files` makes no difference, and that a second round changes nothing.
pub fn in_either_order(files: &[Value]) -> Scratch {
    let (forth, back) = (twin_of(files.to_vec()), twin_of(files.iter().rev().cloned()));
    assert_eq!(forth.plain_bytes(), back.plain_bytes());
    assert!(files.iter().all(|file| !forth.import(file.to_string()).changed));
    forth
}

/// Each condition as `code onset status`, with `-` for what is unknown.
pub fn listed(timeline: &Timeline) -> Vec<String> {
    let line =
        |fields: [&Option<String>; 3]| fields.map(|one| one.as_deref().unwrap_or("-")).join(" ");
    timeline.conditions().iter().map(|one| line([&one.code, &one.onset, &one.status])).collect()
}

pub fn warnings(report: &ImportReport) -> String {
    report.files.iter().flat_map(|file| file.warnings.clone()).collect::<Vec<_>>().join("\n")
}
