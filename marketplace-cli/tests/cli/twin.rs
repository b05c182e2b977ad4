//! Filling a twin, and looking at it.

use std::fs;

use serde_json::{Value, json};

use crate::home::{EXPORT, Home};

const PLAIN: &str = r#"{
    "steps": {"2025-04-04": 7000},
    "heart_rate": {"2025-04-03": [60, 72]},
    "sleep_minutes": {"2025-04-02": 431},
    "mood": {"2025-04-03": -40},
    "notes": [{"date": "2025-04-03", "text": "=1+1"}],
    "conditions": [{"system": "http://snomed.info/sct", "code": "35489007", "display": "Depressive disorder", "onset": "2011-11", "status": "active"}]
}"#;

fn with_twin() -> Home {
    let home = Home::empty();
    home.json("wallet new owner");
    fs::create_dir(home.0.path().join("mixed")).unwrap();
    home.write("mixed/export.xml", EXPORT);
    home.write("mixed/twin.json", PLAIN);
    home.write("mixed/diary.csv", "Datum;Schritte\r\n13.03.2025;900\r\n03.04.2025;11000\r\n");
    home.write("mixed/song.mp3", b"ID3\0\0\0");
    let report = home.json("twin import mixed --map date=Datum,steps=Schritte");
    assert_eq!(report["files"].as_array().unwrap().len(), 3);
    home
}

fn column(home: &Home, line: &str, field: &str) -> Value {
    home.json(line).as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn a_folder_of_mixed_files_becomes_one_timeline() {
    let home = with_twin();
    assert_eq!(column(&home, "twin days", "steps"), json!([900, 4000, null, 12000, 7000]));
    assert_eq!(
        column(&home, "twin days --from 2025-04-03 --to 2025-04-03", "heart_rate"),
        json!([66])
    );
    let condition = &home.json("twin conditions")[0];
    let fields =
        ["system", "code", "display", "onset", "status"].map(|field| condition[field].clone());
    assert_eq!(
        fields,
        ["http://snomed.info/sct", "35489007", "Depressive disorder", "2011-11", "active"]
    );
    assert_eq!(column(&home, "twin notes", "text"), json!(["=1+1"]));

    let shown = home.json("twin show");
    let steps = &shown["metrics"][0];
    assert_eq!([&steps["days"], &steps["low"], &steps["high"]], [4, 900, 12000]);
    assert_eq!(steps["mean"], 5975.0);
    assert_eq!([&shown["quality"]["score"], &shown["quality"]["reasons"][0]["days"]], [0, 4]);
    let text = home.text("twin show");
    for part in ["▁", "█", "steps on 4 of 366 days", "Depressive disorder (active, since 2011-11)"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn an_ambiguous_table_names_the_flag_that_settles_it() {
    let home = Home::empty();
    home.json("wallet new owner");
    home.write("days.csv", "date,steps\n03/04/2025,900\n");
    home.assert_fails("twin import days.csv", 1, &["days.csv", "--date-order"]);
    home.json("twin import days.csv --date-order mdy");
    assert_eq!(column(&home, "twin days", "date"), json!(["2025-03-04"]));
}

#[test]
fn a_value_entered_by_hand_stands_above_imports_and_can_be_corrected() {
    let home = with_twin();
    for mood in [30, -10, 30] {
        home.json(&format!("twin log --mood {mood} --phq9 12 --date 2025-04-03"));
        let day = &home.json("twin days --from 2025-04-03")[0];
        assert_eq!([&day["mood"], &day["phq9"]], [mood, 12]);
    }
    assert!(home.json("twin log --mood Anxious")["mood"].as_i64().unwrap() < 0);

    home.assert_fails("twin log --mood 5 --phq9 28", 1, &["from 0 to 27"]);
    home.assert_fails("twin log --mood 5 --date 2999-01-01", 1, &["future"]);
    home.assert_fails("twin log --mood purple", 2, &["a word such as"]);
    home.assert_fails("twin log", 2, &["--mood"]);
}

#[test]
fn every_export_reads_back_and_text_stays_text() {
    let home = with_twin();
    for format in ["csv", "json", "fhir"] {
        home.json(&format!("twin export --format {format} --out {format}.out"));
        home.json(&format!("wallet new owner --home {format}"));
        home.json(&format!("twin import {format}.out --home {format}"));
        assert_eq!(
            home.json(&format!("twin days --home {format}")),
            home.json("twin days"),
            "{format}"
        );
    }
    for format in ["json", "fhir"] {
        assert_eq!(
            home.json(&format!("twin conditions --home {format}")),
            home.json("twin conditions"),
            "{format}"
        );
    }
    assert!(home.text("twin export").contains("'=1+1"));
    assert_eq!(home.json("twin export")["steps"]["2025-04-04"], 7000);
    home.assert_fails("twin export --out csv.out", 1, &["replaces csv.out", "--yes"]);
}

#[cfg(unix)]
#[test]
fn a_translator_gets_its_arguments_and_no_shell() {
    let home = Home::empty();
    home.json("wallet new owner");
    home.write("visit.txt", "dort mal");
    let mut import = home.command("twin import visit.txt --translate-arg A-Z; --translate-with");
    crate::home::succeeded(import.arg("/usr/bin/tr a-z").output().unwrap());
    let note = &home.json("twin notes")[0];
    assert_eq!([&note["text"], &note["translation"]["text"]], ["dort mal", "DORT MAL"]);
    assert!(home.text("twin notes").contains("Machine translation by tr"));
}

#[test]
fn the_profile_is_shown_and_stated() {
    let home = Home::empty();
    home.json("wallet new owner");
    assert_eq!(
        home.json("twin profile"),
        json!({"birth_date": null, "sex": null, "incident": null})
    );
    home.json("twin profile --birth-date 1964-06-21 --sex female");
    home.write("twin.json", PLAIN.replacen('{', r#"{"sex": "male", "birth_date": "1990","#, 1));
    home.json("twin import twin.json");
    let stated = json!({"birth_date": "1964-06-21", "sex": "female", "incident": false});
    assert_eq!(home.json("twin profile"), stated);
    home.assert_fails("twin profile --birth-date 1964-02-30", 1, &["date of birth"]);
}
