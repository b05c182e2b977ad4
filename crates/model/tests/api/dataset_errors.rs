//! Files that are refused. Wherever a value could leak, it holds the digits 77.

use std::{fs::File, path::Path};

use twinmarket_model::{Columns, Dataset};
use twinmarket_protocol::Feature::{self, Age, HeartRate, Incident, Sex, SleepMinutes, Steps};

use crate::support::{columns, read, shape};

#[track_caller]
fn refuses_with(columns: &Columns, features: &[Feature], bytes: impl AsRef<[u8]>, expected: &str) {
    let message = read(bytes, features, columns).expect_err("a refusal").to_string();
    let (_, problem) = message.split_once("people.csv: ").expect("the file is named");
    assert!(problem.contains(expected) && !problem.contains("77"), "{problem}");
}

#[track_caller]
fn refuses(feature: Feature, bytes: impl AsRef<[u8]>, expected: &str) {
    refuses_with(&columns(|_| {}), &[feature], bytes, expected);
}

fn by_site() -> Columns {
    columns(|columns| columns.site = Some("site".into()))
}

#[test]
fn a_file_that_is_absent_huge_or_binary() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("people.csv");
    let error = |path: &Path| Dataset::read(path, &shape(&[Age], 1), &by_site()).unwrap_err();
    assert!(error(&path).to_string().contains("people.csv: the file cannot be read"));
    File::create(&path).unwrap().set_len((256 << 20) + 1).unwrap();
    assert!(error(&path).to_string().contains("larger than 256 MiB"));
    refuses(Age, b"PK\x03\x04\x14\0\x06\0\x08", "not CSV text");
}

#[test]
fn no_rows() {
    for text in ["", "\n \n", "age,ill", "age,ill\n,\n"] {
        refuses(Age, text, "no rows");
    }
}

#[test]
fn no_header() {
    for text in ["77,1\n50,0\n", "Ann77,female,yes\n", "ill,77\nwell,50\n", "Ann 77 1\n"] {
        refuses(Age, text, "no header");
    }
}

#[test]
fn a_missing_column() {
    let text = "Years,ill\n77,1\n";
    refuses(Age, text, r#"no column for age. The columns are "Years", "ill". Say which"#);
    refuses(
        Age,
        "age,sick\n77,1\n",
        r#"no column "ill" for the label. The columns are "age", "sick""#,
    );
    refuses_with(&by_site(), &[Age], "age,ill\n77,1\n", r#"no column "site" for the site"#);
    let renamed = columns(|columns| columns.renamed = vec![(Age, "old".into())]);
    refuses_with(&renamed, &[Age], text, r#"no column "old" for age"#);
    let held_out = columns(|columns| columns.held_out = Some(("year".into(), "77".into())));
    refuses_with(&held_out, &[Age], "age,ill\n77,1\n", r#"no column "year" for the hold-out"#);
}

#[test]
fn two_columns_for_one_purpose() {
    refuses(HeartRate, "pulse,HR,ill\n77,77,1\n", r#""pulse" and "HR" could both be heart_rate"#);
    refuses(Age, "age,ill,ill\n77,1,0\n", "could both be the label");
}

#[test]
fn one_column_for_two_purposes() {
    let text = "age,incident,ill\n77,1,1\n";
    let label = columns(|columns| columns.label = "incident".into());
    refuses_with(&label, &[Incident], text, "both the label and incident");
    let site = columns(|columns| columns.site = Some("age".into()));
    refuses_with(&site, &[Age], text, "both the site and age");
    let renamed = columns(|columns| columns.renamed = vec![(HeartRate, "age".into())]);
    refuses_with(&renamed, &[Age, HeartRate], text, "both age and heart_rate");
}

#[test]
fn a_renaming_that_is_unused_or_repeated() {
    let twice = columns(|columns| columns.renamed = vec![(Age, "age".into()); 2]);
    refuses_with(&twice, &[Age], "age,ill\n77,1\n", "names age twice");
    refuses_with(&twice, &[Steps], "steps,ill\n77,1\n", "not one of the model's features");
}

#[test]
fn a_cell_that_is_no_finite_number() {
    for cell in ["NaN", "inf", "-Infinity", "77e999", "77 years", "<77", "77.1.2", "7 77", "-", "."]
    {
        let text = format!("Survey\r\n\r\nAge,ill\r\n50,0\r\n\r\n{cell},1\r\n");
        refuses(Age, text, r#"line 6, column "Age" is not a finite number"#);
    }
    refuses(Steps, "steps;ill\n45,770;1\n", r#"line 2, column "steps" has a mark that may"#);
}

#[test]
fn a_cell_that_is_not_one_of_two_classes() {
    for cell in ["2", "0.77", "-1", "NaN", "F77"] {
        refuses(Age, format!("age,ill\n77,{cell}\n"), r#"line 2, column "ill" is not 1, 0"#);
        refuses(Incident, format!("incident,ill\n{cell},1\n"), r#""incident" is not 1, 0"#);
        refuses(Sex, format!("sex,ill\n{cell},1\n"), r#"line 2, column "sex" is not female"#);
    }
}

#[test]
fn a_row_that_is_out_of_shape_or_no_person() {
    refuses(Age, "age,ill\n50,0\n77,0,1\n", "line 3 has more cells");
    refuses(Age, "age,ill,note\n50,0,\n77,0,1,\n", "line 3 has more cells");
    refuses(Age, "age,ill,note\n50,0,\"so 77\n60,1,\n", "line 2 opens a quotation mark");
    refuses(Age, "name,age,ill\nAnn,77,1\nTotal,77,1\n", "line 3 is a total");
}

#[test]
fn a_column_without_values() {
    refuses(Age, "age,ill\n,1\nNA,0\n77,\n", r#"the column "age" has no value"#);
    refuses(Age, "age,ill\n77,\n", r#"the column "ill" has no value"#);
}

#[test]
fn a_column_in_another_unit() {
    refuses(
        Age,
        "age,ill\n770,1\n577,0\n",
        r#"nearly all of the column "age" is outside 0 to 120"#,
    );
    refuses(SleepMinutes, "sleep,ill\n7.77,1\n8,0\n", "sleep_hours");
    refuses(SleepMinutes, "sleep_hours,ill\n477,1\n", "another unit");
    refuses(Steps, "steps,ill\n7.77,1\n", "another unit");
    assert!(read("age,ill\n770,1\n577,0\n50,0\n", &[Age], &columns(|_| {})).is_ok());
}

#[test]
fn a_site_that_is_unusable_empty_or_garbled() {
    let refuses = |row: &[u8], expected| {
        refuses_with(&by_site(), &[Age], [b"site,age,ill\nNorth,50,1\n", row].concat(), expected);
    };
    refuses(b"South,77,\nSouth,,1\n", r#"the site "South" has no row"#);
    refuses(b"South,77,\n", r#"the site "South" has no row"#);
    refuses(b" ,77,1\n", r#"line 3, column "site" is empty"#);
    refuses(b"Z\xfcrich,77,1\n", r#"line 3, column "site" is not in UTF-8"#);
}

#[test]
fn a_hold_out_of_no_row_or_all() {
    let columns = columns(|columns| columns.held_out = Some(("year".into(), "1977".into())));
    refuses_with(&columns, &[Age], "year,age,ill\n1978,50,1\n", "no labelled row has the value");
    refuses_with(&columns, &[Age], "year,age,ill\n1977,50,1\n", "none is left to train on");
}

#[test]
fn a_repeated_person() {
    for id in ["id", "Person", "patient_id", "Participant No.", "SEQN"] {
        let text = format!("{id},age,ill\np77,50,1\np78,60,0\np77,51,1\n");
        refuses(Age, text, &format!(r#"line 4, column "{id}" names the same person as line 2"#));
    }
}
