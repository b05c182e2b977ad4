//! The plain twin JSON.

use twinmarket_protocol::Feature;
use twinmarket_twin::{DateOrder, SkipReason};

use super::{assert_refused, contents, map, read, read_with};
use crate::support::{Scratch, day, skipped, window};

#[test]
fn a_prototypes_file_is_read() {
    let scratch = Scratch::with([r#"{
        "steps": {"2025-04-03": 12000}, "heart_rate": {"2025-04-03": [60, 72]},
        "mood": {"2025-04-03": "Anxious"}, "notes": ["Slept badly"],
        "conditions": [{"name": "Asthma", "date": "20 Nov 1965"}, "Migraine"]}"#]);
    let expected = "steps: 2025-04-03 12000\nheart_rate: 2025-04-03 66\nmood: 2025-04-03 -60";
    assert_eq!(contents(&scratch), expected);
    let timeline = scratch.timeline();
    assert_eq!(timeline.notes()[0].text, "Slept badly");
    let mut conditions: Vec<_> = timeline
        .conditions()
        .iter()
        .map(|one| (one.display.as_deref(), one.onset.as_deref()))
        .collect();
    conditions.sort();
    assert_eq!(conditions, [(Some("Asthma"), Some("1965-11-20")), (Some("Migraine"), None)]);
}

#[test]
fn the_twins_own_json_reads_back() {
    let scratch = Scratch::with([r#"{
        "birth_date": "1960-05", "sex": "female", "steps": {}, "heart_rate": {},
        "resting_heart_rate": {"2025-04-03": 55}, "sleep_minutes": {"2025-04-03": 12},
        "mood": {"2025-04-03": 3}, "phq9": {"2025-04-03": 0},
        "notes": [{"date": "2025-04-03", "text": "Fatigue", "read_by_ocr": true,
                   "translation": {"text": "Tiredness", "program": "apertium", "machine_made": true}},
                  {"date": null, "text": "Undated", "translation": null}],
        "conditions": [{"system": "http://snomed.info/sct", "code": "370143000", "display": null,
                        "onset": "2011-11", "status": "active", "severity": "mild",
                        "text": "Low mood", "abatement": "2012", "other_codes": ["urn:x|1"]}]}"#]);
    let expected = "resting_heart_rate: D 55\nsleep_minutes: D 12\nmood: D 3\nphq9: D 0";
    assert_eq!(contents(&scratch), expected.replace('D', "2025-04-03"));

    let (timeline, april) = (scratch.timeline(), window("2025-04-01", "2025-04-30"));
    assert_eq!(
        [Feature::Age, Feature::Sex].map(|one| timeline.feature(one, april)),
        [Some(64), Some(1)]
    );
    assert_eq!(timeline.notes().len(), 2);
    let note = timeline.notes().iter().find(|note| note.date == Some(day("2025-04-03"))).unwrap();
    assert!(note.read_by_ocr);
    let translation = note.translation.as_ref().unwrap();
    assert_eq!(
        [&note.text, &translation.text, &translation.program],
        ["Fatigue", "Tiredness", "apertium"]
    );
    let one = &timeline.conditions()[0];
    assert_eq!(
        [&one.display, &one.text, &one.abatement].map(Option::as_deref),
        [None, Some("Low mood"), Some("2012")]
    );
    assert_eq!(one.other_codes, ["urn:x|1"]);
    let fields = [&one.code, &one.onset, &one.status, &one.severity].map(Option::as_deref);
    assert_eq!(fields, ["370143000", "2011-11", "active", "mild"].map(Some));
}

#[test]
fn other_spellings_give_the_same_result() {
    let files = [
        r#"{"name": "x", "Steps": {"15/04/2025": "12,000"}, "sleepHours": {"15 Apr 2025": 7.5}}"#,
        r#"{"steps": [{"date": "2025-04-15", "value": 1.2e4}], "sleep": {"2025-04-15": "7:30"}}"#,
        r#"{"steps": {"2025-04-15": [NaN, 12000, -Infinity,],}, "sleep_h": {"2025-04-15": 7.5}} // end"#,
        "```json\n{\"steps\": {\"2025-04-15\": [6000, 6000]}, \"sleep_minutes\": {\"2025-04-15\": 450}}\n```\n",
    ];
    for file in files {
        assert_eq!(read(file), "steps: 2025-04-15 12000\nsleep_minutes: 2025-04-15 450", "{file}");
    }
}

#[test]
fn what_is_ambiguous_or_damaged_names_its_place() {
    let dated = r#"{"steps": {"03/04/2026": 950}}"#;
    assert_refused(dated, &["entry 1 of \"steps\"", "--date-order"]);
    let result = read_with(dated, |options| options.date_order = Some(DateOrder::MonthDayYear));
    assert_eq!(result, "steps: 2026-03-04 950");

    let rated = r#"{"mood": {"2025-04-03": 5}}"#;
    assert_refused(rated, &["--map mood:1..5="]);
    assert_eq!(read_with(rated, map(&[("mood:1..5", "mood")])), "mood: 2025-04-03 100");

    assert_refused(r#"{"steps": {"2025-04-03": 95"#, &["truncated"]);
    assert_refused("// mine\n{\"steps\": {\"2025-04-03\": 950;}}", &["line 2"]);
    assert_refused(&format!("{{\"notes\": {}", "[".repeat(1_000)), &["levels of nesting"]);
}

#[test]
fn every_value_is_kept_or_skipped_with_a_reason() {
    let report = Scratch::new().import(
        r#"{"heart_rate": {"2025-04-03": [60, 0, null], "2025-04-03": 70, "soon": [61, 62]},
            "mood": {"2025-04-03": "Purple"}, "notes": [" "],
            "conditions": [{"name": "Asthma", "status": "entered-in-error"}]}"#,
    );
    assert_eq!(report.files[0].read, 9);
    let expected = [
        (SkipReason::UnreadableValue, 3),
        (SkipReason::UnreadableDate, 2),
        (SkipReason::ImplausibleValue, 1),
        (SkipReason::Voided, 1),
    ];
    assert_eq!(skipped(&report), expected);
    assert!(!report.to_string().contains("Purple"));
}

#[test]
fn a_notes_text_is_kept_as_it_is() {
    let scratch = Scratch::with([r#"{"notes": ["a \"NaN\",] // b\\"]}"#]);
    assert_eq!(scratch.timeline().notes()[0].text, r#"a "NaN",] // b\"#);

    let (scratch, shift_jis) = (Scratch::new(), b"{\"notes\": [\"\x95\x5cx\"]}");
    assert!(scratch.refusal(shift_jis).contains("--encoding"));
    let paths = [scratch.file("upload", shift_jis)];
    scratch.import_with(&paths, |options| options.encoding = Some("shift_jis".into())).unwrap();
    assert_eq!(scratch.timeline().notes()[0].text, "表x");
}
