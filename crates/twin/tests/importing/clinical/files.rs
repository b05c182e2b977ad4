//! The shapes in which FHIR is saved, and damaged ones.

use serde_json::{Value, json};
use twinmarket_protocol::Metric::HeartRate;

use super::resources::*;
use crate::support::Scratch;

fn resources() -> [Value; 3] {
    [patient("p", "1980-01-01"), pulse("a", 60), condition("44054006", "Diabète", "2011", "active")]
}

#[test]
fn every_shape_gives_the_same_twin() {
    let lines = resources().map(|one| one.to_string());
    let pretty = format!("{:#}", bundle(resources()));
    let type_last = json!({"entry": bundle(resources())["entry"], "resourceType": "Bundle"});
    let shapes: [Vec<u8>; 9] = [
        lines.join("\n").into(),
        format!("\n{}\r\n", lines.join("\r\n\r\n\u{feff}")).into(),
        lines.join("\r").into(),
        json!(resources()).to_string().into(),
        type_last.to_string().into(),
        bundle([bundle(resources())]).to_string().into(),
        pretty.replace("resourceType", "ResourceType").replace("active", "ACTIVE").into(),
        format!("\u{feff}{pretty}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        pretty.chars().map(|latin| latin as u8).collect(),
    ];
    let clean = Scratch::with([&pretty]);
    assert_eq!(clean.series(HeartRate), "2025-04-03 60");
    for (index, shape) in shapes.iter().enumerate() {
        assert_eq!(Scratch::with([shape]).plain_bytes(), clean.plain_bytes(), "shape {index}");
    }
}

#[test]
fn a_date_in_another_form_is_not_guessed_at() {
    let scratch = Scratch::new();
    let report = scratch.import(asthma("03/04/2011", "active").to_string());
    assert!(warnings(&report).contains("YYYY-MM-DD"));
    assert_eq!(listed(&scratch.timeline()), ["195967001 - active"]);
    assert_eq!(scratch.timeline().conditions()[0].onset_text.as_deref(), Some("03/04/2011"));
}

#[test]
fn damage_is_named_and_nothing_is_kept() {
    let line = pulse("a", 60).to_string();
    let deep =
        format!(r#"{{"resourceType":"Patient","x":{}{}}}"#, "[".repeat(500), "]".repeat(500));
    for (text, expected) in [
        (format!("{line}\n{}", &line[..90]), "truncated"),
        (format!("{line}\n{}\n{line}", &line[..90]), "line 2 is damaged"),
        (format!("{line}\n\nDiabetes\n"), "line 3 is damaged"),
        ("{\n\"resourceType\": \"Patient\",\nDiabetes }".to_owned(), "line 3 is damaged"),
        (deep, "levels of nesting"),
    ] {
        let scratch = Scratch::new();
        let refusal = scratch.refusal(text);
        assert!(refusal.contains(expected) && !refusal.contains("Diabetes"), "{refusal}");
        assert_eq!(scratch.sealed_bytes(), None);
    }
}

#[test]
fn any_value_in_any_field_is_counted_or_refused() {
    fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
        match value {
            Value::Object(fields) => {
                fields.iter().for_each(|(name, one)| pointers(one, format!("{at}/{name}"), found))
            }
            Value::Array(items) => items
                .iter()
                .enumerate()
                .for_each(|(n, one)| pointers(one, format!("{at}/{n}"), found)),
            _ => {}
        }
        found.push(at);
    }
    let (clean, mut places) = (bundle(resources()), Vec::new());
    pointers(&clean["entry"], "/entry".to_owned(), &mut places);
    let odd =
        json!([null, -1e308, "é€😀", "9999-12-31T23:59:60.9999-14:00", "2025-04-03T1é", [[]], {}]);
    let scratch = Scratch::new();
    for place in places {
        for value in odd.as_array().unwrap() {
            let mut file = clean.clone();
            *file.pointer_mut(&place).unwrap() = value.clone();
            match scratch.try_import(file.to_string()) {
                Ok(report) => {
                    let file = &report.files[0];
                    let left_out: u64 = file.skipped.iter().map(|entry| entry.count).sum();
                    assert_eq!(file.read, file.merged + file.repeated + left_out);
                }
                Err(error) => assert!(error.to_string().contains("--patient"), "{place}: {error}"),
            }
        }
    }
}
