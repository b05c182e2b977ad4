//! Exports of timelines that are built directly, so that they can hold what no reader lets in.

use std::{collections::BTreeSet, io};

use serde_json::{Value, json};
use twinmarket_protocol::{Coded, Day, Metric};

use super::ExportFormat;
use crate::{
    Condition, DayRecord, Note, Timeline, Translation,
    profile::{BirthDate, Profile, Sex},
};

const HEADER: &str =
    "date,steps,heart_rate,resting_heart_rate,sleep_minutes,mood,phq9,conditions,note\n";

fn day(date: &str) -> Day {
    date.parse().expect("a date")
}

fn condition(display: &str, onset: Option<&str>) -> Condition {
    Condition { display: Some(display.into()), onset: onset.map(Into::into), ..Default::default() }
}

fn note(text: &str) -> Note {
    Note { text: text.into(), ..Note::default() }
}

fn everything() -> Timeline {
    let mut full_day = DayRecord::empty(day("2025-04-03"));
    for (&metric, value) in Metric::ALL.iter().zip([12_000, 71, 58, 432, -40, 9]) {
        full_day.set(metric.into(), value);
    }
    let asthma = Condition {
        system: Some("http://snomed.info/sct".into()),
        code: Some("195967001".into()),
        status: Some("active".into()),
        severity: Some("mild".into()),
        ..condition("Asthma", Some("2025-04-03"))
    };
    let translated = Note {
        date: Some(day("2025-04-05")),
        read_by_ocr: true,
        translation: Some(Translation { text: "Fiebre".into(), program: "apertium".into() }),
        ..note("Fièvre")
    };
    Timeline {
        days: vec![full_day],
        profile: Profile {
            birth_date: Some((0, BirthDate { year: 1960, month: 6, day: 0 })),
            sex: Some((0, Sex::Female)),
        },
        conditions: vec![
            asthma,
            condition("Cough", Some("2025-04-03")),
            condition("Measles", Some("1965-02-01")),
            condition("Migraine", Some("2011")),
        ],
        notes: vec![translated, note("Rest, and \"fluids\"")],
    }
}

fn exported(timeline: &Timeline, format: ExportFormat) -> String {
    let mut out = Vec::new();
    timeline.export(format, &mut out).expect("an export");
    String::from_utf8(out).expect("UTF-8")
}

fn parsed(timeline: &Timeline, format: ExportFormat) -> Value {
    serde_json::from_str(&exported(timeline, format)).expect("JSON")
}

fn resources(timeline: &Timeline, kind: &str) -> Vec<Value> {
    let bundle = parsed(timeline, ExportFormat::Fhir);
    let all = bundle["entry"].as_array().expect("entries").iter().map(|entry| &entry["resource"]);
    all.filter(|resource| resource["resourceType"] == kind).cloned().collect()
}

#[test]
fn csv_puts_each_thing_on_its_day_and_the_undated_last() {
    let rows = "1965-02-01,,,,,,,Measles,\n\
        2025-04-03,12000,71,58,432,-40,9,Asthma; Cough,\n\
        2025-04-05,,,,,,,,\"[Read by OCR]\nFièvre\n[Machine translation by apertium]\nFiebre\"\n\
        ,,,,,,,Migraine (onset 2011),\n\
        ,,,,,,,,\"Rest, and \"\"fluids\"\"\"\n";
    assert_eq!(exported(&everything(), ExportFormat::Csv), format!("{HEADER}{rows}"));
}

#[test]
fn csv_keeps_a_formula_as_text() {
    for formula in ["=1+1", "+1", "-1", "@SUM(A1)", "\t1", "\r1", " =1"] {
        let timeline = Timeline {
            conditions: vec![condition(formula, None)],
            notes: vec![note(formula)],
            ..Timeline::default()
        };
        let table = exported(&timeline, ExportFormat::Csv);
        let mut reader = csv::Reader::from_reader(table.as_bytes());
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        assert!(!rows[0][7].starts_with(['=', '+', '-', '@', '\t', '\r', ' ']), "{formula:?}");
        assert_eq!(rows[1][8], format!("'{formula}"));
    }
}

#[test]
fn json_marks_what_a_machine_made() {
    let twin = parsed(&everything(), ExportFormat::Json);
    assert_eq!(twin["mood"], json!({ "2025-04-03": -40 }));
    assert_eq!((&twin["birth_date"], &twin["sex"]), (&json!("1960-06"), &json!("female")));
    assert_eq!(twin["conditions"][0]["code"], "195967001");
    let translation = json!({ "text": "Fiebre", "program": "apertium", "machine_made": true });
    assert_eq!(
        twin["notes"][0],
        json!({ "date": "2025-04-05", "text": "Fièvre", "read_by_ocr": true, "translation": translation })
    );
}

#[test]
fn fhir_codes_each_metric_with_its_unit() {
    let summary = |observation: &Value| {
        let (coding, quantity) = (&observation["code"]["coding"][0], &observation["valueQuantity"]);
        assert_eq!(observation["effectiveDateTime"], "2025-04-03");
        assert_eq!(quantity["system"], "http://unitsofmeasure.org");
        json!([coding["system"], coding["code"], quantity["value"], quantity["code"]])
    };
    assert_eq!(
        resources(&everything(), "Observation").iter().map(summary).collect::<Value>(),
        json!([
            ["http://loinc.org", "41950-7", 12_000, "/d"],
            ["http://loinc.org", "8867-4", 71, "/min"],
            ["http://loinc.org", "40443-4", 58, "/min"],
            ["http://loinc.org", "93832-4", 432, "min"],
            ["urn:twinmarket:metric", "mood", -40, "{score}"],
            ["http://loinc.org", "44261-6", 9, "{score}"],
        ])
    );
}

#[test]
fn fhir_holds_conditions_and_marked_notes() {
    let conditions = resources(&everything(), "Condition");
    assert_eq!(conditions[0]["code"]["coding"][0]["code"], "195967001");
    assert_eq!(conditions[0]["severity"]["coding"][0]["code"], "255604002");
    assert_eq!(conditions[0]["clinicalStatus"]["coding"][0]["code"], "active");
    assert_eq!(conditions[3]["code"], json!({ "text": "Migraine" }));
    assert_eq!(conditions[3]["onsetDateTime"], "2011");

    let notes = resources(&everything(), "DocumentReference");
    let [original, translation] = [0, 1].map(|index| &notes[0]["content"][index]["attachment"]);
    // From coreutils' `base64`.
    assert_eq!([&original["data"], &translation["data"]], ["RmnDqHZyZQ==", "RmllYnJl"]);
    assert_eq!(original["title"], "Original, read by OCR");
    assert_eq!(translation["title"], "Machine translation by apertium");
    assert_eq!(notes[0]["context"]["period"]["start"], "2025-04-05");
    assert_eq!((notes[1].get("meta"), notes[1].get("context")), (None, None));
}

#[test]
fn a_condition_keeps_its_wording_its_other_codes_and_its_end() {
    let healed = Condition {
        code: Some("443165006".into()),
        text: Some("Broken wrist".into()),
        other_codes: vec!["http://hl7.org/fhir/sid/icd-10|M80".into()],
        onset_text: Some("at 50".into()),
        abatement: Some("2012-03".into()),
        status: Some("resolved".into()),
        ..condition("Osteoporotic fracture", None)
    };
    let again = Condition { status: Some("recurrence".into()), ..healed.clone() };
    let timeline = Timeline { conditions: vec![healed, again], ..Timeline::default() };
    let table = exported(&timeline, ExportFormat::Csv);
    assert!(table.ends_with(",Osteoporotic fracture (Broken wrist) (onset at 50),\n"), "{table}");

    let conditions = resources(&timeline, "Condition");
    let codings = json!([
        { "code": "443165006", "display": "Osteoporotic fracture" },
        { "system": "http://hl7.org/fhir/sid/icd-10", "code": "M80" },
    ]);
    assert_eq!(conditions[0]["code"], json!({ "coding": codings, "text": "Broken wrist" }));
    assert_eq!(conditions[0]["onsetString"], "at 50");
    assert_eq!(conditions[0]["abatementDateTime"], "2012-03");
    assert_eq!(conditions[1].get("abatementDateTime"), None);
    assert_eq!(conditions[1]["note"][0]["text"], "Abated: 2012-03");
}

#[test]
fn fhir_leaves_out_what_its_types_forbid() {
    let odd = Condition {
        system: Some("our own list".into()),
        code: Some(" J45  9 ".into()),
        status: Some("chronic".into()),
        ..condition(" ", Some("childhood"))
    };
    let timeline = Timeline { conditions: vec![odd.clone(), odd], ..Timeline::default() };
    let conditions = resources(&timeline, "Condition");
    assert_eq!(conditions[0]["code"], json!({ "coding": [{ "code": "J45 9" }] }));
    assert_eq!(conditions[0]["onsetString"], "childhood");
    let fields: BTreeSet<_> = conditions[0].as_object().unwrap().keys().map(|key| &**key).collect();
    assert_eq!(fields, ["code", "id", "onsetString", "resourceType", "subject"].into());
    assert_ne!(conditions[0]["id"], conditions[1]["id"]);
}

#[test]
fn a_closed_pipe_is_reported_as_one() {
    let long = Timeline { notes: vec![note(&"a".repeat(100_000))], ..Timeline::default() };
    for timeline in [Timeline::default(), long] {
        for format in [ExportFormat::Csv, ExportFormat::Json, ExportFormat::Fhir] {
            let error = timeline.export(format, &mut ClosedPipe).unwrap_err();
            assert_eq!(error.kind(), io::ErrorKind::BrokenPipe);
        }
    }
}

struct ClosedPipe;

impl io::Write for ClosedPipe {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
