//! Exports of a twin that has imported files.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use twinmarket_twin::ExportFormat;

use crate::support::{Scratch, day, export, me, pulse, steps};

fn exported(scratch: &Scratch, format: ExportFormat) -> String {
    let mut out = Vec::new();
    scratch.timeline().export(format, &mut out).expect("an export");
    String::from_utf8(out).expect("UTF-8")
}

fn parsed(scratch: &Scratch, format: ExportFormat) -> Value {
    serde_json::from_str(&exported(scratch, format)).expect("JSON")
}

fn entries(scratch: &Scratch) -> Vec<Value> {
    parsed(scratch, ExportFormat::Fhir)["entry"].as_array().expect("entries").clone()
}

fn full_urls(scratch: &Scratch) -> BTreeSet<String> {
    let url = |entry: &Value| entry["fullUrl"].as_str().expect("a fullUrl").to_owned();
    entries(scratch).iter().map(url).collect()
}

fn two_days_and_a_note() -> Scratch {
    let scratch = Scratch::with([export(&[
        me("1984-06-21", "Male"),
        steps("Watch", "10:00", "10:30", 1200),
        pulse("Watch", "10:00", 64),
        steps("Watch", "05 10:00", "05 10:30", 300),
    ])]);
    let note = scratch.file("visit.txt", "=2+2 tablets");
    scratch
        .import_with(&[note], |options| options.note_date = Some(day("2025-04-05")))
        .expect("a note");
    scratch
}

#[test]
fn csv_has_a_row_for_each_day() {
    assert_eq!(
        exported(&two_days_and_a_note(), ExportFormat::Csv),
        "date,steps,heart_rate,resting_heart_rate,sleep_minutes,mood,phq9,conditions,note\n\
         2025-04-03,1200,64,,,,,,\n\
         2025-04-05,300,,,,,,,'=2+2 tablets\n"
    );
}

#[test]
fn json_is_the_plain_twin() {
    let note = json!({
        "date": "2025-04-05", "text": "=2+2 tablets", "read_by_ocr": false, "translation": null,
    });
    assert_eq!(
        parsed(&two_days_and_a_note(), ExportFormat::Json),
        json!({
            "steps": { "2025-04-03": 1200, "2025-04-05": 300 },
            "heart_rate": { "2025-04-03": 64 },
            "resting_heart_rate": {}, "sleep_minutes": {}, "mood": {}, "phq9": {},
            "notes": [note],
            "conditions": [],
            "birth_date": "1984-06-21",
            "sex": "male",
        })
    );
}

#[test]
fn every_fhir_resource_is_about_the_one_patient() {
    let entries = entries(&two_days_and_a_note());
    let (patient, others) = entries.split_first().unwrap();
    assert_eq!(patient["resource"]["birthDate"], "1984-06-21");
    assert_eq!(patient["resource"]["gender"], "male");
    let kinds: Vec<_> = others.iter().map(|entry| &entry["resource"]["resourceType"]).collect();
    assert_eq!(kinds, ["DocumentReference", "Observation", "Observation", "Observation"]);
    for entry in others {
        assert_eq!(entry["resource"]["subject"]["reference"], patient["fullUrl"]);
    }
}

#[test]
fn fhir_urls_are_uuids_that_outlast_later_imports() {
    let scratch = two_days_and_a_note();
    let before = full_urls(&scratch);
    assert_eq!(before.len(), 5);
    for url in &before {
        let shape =
            url.strip_prefix("urn:uuid:").unwrap().replace(|c: char| c.is_ascii_hexdigit(), "x");
        assert_eq!(shape, "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx");
    }

    let earlier_day = steps("Watch", "01 10:00", "01 10:30", 50);
    scratch.import(export(&[earlier_day, steps("Watch", "15:00", "15:30", 800)]));
    let after = full_urls(&scratch);
    assert!(after.is_superset(&before));
    assert_eq!(after.len(), 6);
}

#[test]
fn an_empty_twin_exports_in_every_format() {
    let scratch = Scratch::new();
    assert_eq!(exported(&scratch, ExportFormat::Csv).lines().count(), 1);
    assert_eq!(parsed(&scratch, ExportFormat::Json)["steps"], json!({}));
    let bundle = parsed(&scratch, ExportFormat::Fhir);
    assert_eq!([&bundle["resourceType"], &bundle["type"]], ["Bundle", "collection"]);
    assert_eq!(entries(&scratch).len(), 1);
}
