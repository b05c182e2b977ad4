//! Each kind of resource. What is unknown is left as null, for the bundle to remove.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use twinmarket_protocol::{Day, Measure};

use crate::{
    Condition, Note, Timeline,
    export::{is_full_date, stated},
    metrics::facts,
};

const LOINC: &str = "http://loinc.org";
const SNOMED: &str = "http://snomed.info/sct";
const UCUM: &str = "http://unitsofmeasure.org";
const CLINICAL_STATUS: &str = "http://terminology.hl7.org/CodeSystem/condition-clinical";
const OBSERVATION_CATEGORY: &str = "http://terminology.hl7.org/CodeSystem/observation-category";
const OWN_TAGS: &str = "urn:twinmarket:tag";

/// FHIR allows no clinical status but these six.
const ONGOING_STATUSES: [&str; 3] = ["active", "recurrence", "relapse"];
const ENDED_STATUSES: [&str; 3] = ["inactive", "remission", "resolved"];

pub(super) fn patient(timeline: &Timeline) -> Value {
    let (birth_date, sex) = timeline.profile.in_words();
    json!({ "resourceType": "Patient", "gender": sex, "birthDate": birth_date })
}

pub(super) fn observation(metric: Measure, day: Day, value: i32, subject: &Value) -> Value {
    let facts = facts(metric);
    let coding =
        facts.codings().next().map(|(system, code)| json!({ "system": system, "code": code }));
    let (unit, ucum) = facts.quantity.own_unit();
    json!({
        "resourceType": "Observation",
        "status": "final",
        "category": [concept(OBSERVATION_CATEGORY, facts.category)],
        "code": { "coding": [coding], "text": facts.title },
        "subject": subject,
        "effectiveDateTime": day,
        "valueQuantity": { "value": value, "unit": unit, "system": UCUM, "code": ucum },
    })
}

pub(super) fn condition(condition: &Condition, subject: &Value) -> Value {
    let status = stated(&condition.status)
        .filter(|status| ONGOING_STATUSES.contains(status) || ENDED_STATUSES.contains(status));
    let onset = stated(&condition.onset);
    let (onset_date, onset_words) = match onset.filter(|onset| is_date(onset)) {
        Some(date) => (Some(date), None),
        None => (None, onset.or(stated(&condition.onset_text))),
    };
    // FHIR allows an abatement only beside a status that says so. Any other goes in a remark.
    let has_ended = status.is_some_and(|status| ENDED_STATUSES.contains(&status));
    let (abatement, remark) = match stated(&condition.abatement) {
        Some(date) if has_ended && is_date(date) => (Some(date), None),
        other => (None, other.map(|when| format!("Abated: {when}"))),
    };
    json!({
        "resourceType": "Condition",
        "clinicalStatus": status.map(|status| concept(CLINICAL_STATUS, status)),
        "severity": stated(&condition.severity).map(severity),
        "code": diagnosis(condition),
        "subject": subject,
        "onsetDateTime": onset_date,
        "onsetString": onset_words,
        "abatementDateTime": abatement,
        "note": [{ "text": remark }],
    })
}

fn diagnosis(condition: &Condition) -> Value {
    let display = stated(&condition.display);
    let main = stated(&condition.code).map(|code| coding(stated(&condition.system), code, display));
    let others = condition.other_codes.iter().map(|other| match other.split_once('|') {
        Some((system, code)) => coding(Some(system), code, None),
        None => coding(None, other, None),
    });
    let codings: Value = main.into_iter().chain(others).collect();
    json!({ "coding": codings, "text": stated(&condition.text).or(display) })
}

/// A source's own spelling is not always one that FHIR's `code` and `uri` types allow.
fn coding(system: Option<&str>, code: &str, display: Option<&str>) -> Value {
    json!({
        "system": system.filter(|system| !system.contains(char::is_whitespace)),
        "code": code.split_whitespace().collect::<Vec<_>>().join(" "),
        "display": display,
    })
}

pub(super) fn document_reference(note: &Note, subject: &Value) -> Value {
    let tag = |code: &str| json!({ "system": OWN_TAGS, "code": code });
    let title = if note.read_by_ocr { "Original, read by OCR" } else { "Original" };
    let translation = note.translation.as_ref().map(|translation| {
        content(&translation.text, &format!("Machine translation by {}", translation.program))
    });
    json!({
        "resourceType": "DocumentReference",
        "meta": { "tag": [
            note.read_by_ocr.then(|| tag("read-by-ocr")),
            translation.is_some().then(|| tag("machine-translated")),
        ] },
        "status": "current",
        "type": { "coding": [{ "system": LOINC, "code": "34109-9" }], "text": "Note" },
        "subject": subject,
        "content": [content(&note.text, title), translation],
        // `date` must be an instant, and a note has only a day.
        "context": { "period": { "start": note.date, "end": note.date } },
    })
}

fn content(text: &str, title: &str) -> Value {
    json!({ "attachment": {
        "contentType": "text/plain; charset=utf-8",
        "data": BASE64_STANDARD.encode(text),
        "title": title,
    } })
}

fn severity(name: &str) -> Value {
    let code = match name {
        "mild" => Some("255604002"),
        "moderate" => Some("6736007"),
        "severe" => Some("24484000"),
        _ => None,
    };
    json!({ "coding": [code.map(|code| json!({ "system": SNOMED, "code": code }))], "text": name })
}

fn concept(system: &str, code: &str) -> Value {
    json!({ "coding": [{ "system": system, "code": code }] })
}

/// Whether `text` is a day, a month or a year, as FHIR writes them.
fn is_date(text: &str) -> bool {
    ["", "-01", "-01-01"].iter().any(|rest| is_full_date(&format!("{text}{rest}")))
}
