//! Several rows for a day, and several versions of a file.

use super::{contents, read};
use crate::support::Scratch;

#[test]
fn timed_rows_add_up_and_readings_are_averaged() {
    let expected = "steps: 2025-04-03 300\nheart_rate: 2025-04-03 65";
    assert_eq!(read("date,steps,hr\n2025-04-03 08:00,100,60\n2025-04-03 20:00,200,70\n"), expected);
    assert_eq!(
        read("date,time,steps,hr\n2025-04-03,8:00 am,100,60\n2025-04-03,8:00 pm,200,70\n"),
        expected
    );
}

#[test]
fn a_day_stated_twice_is_counted_once() {
    let scratch = Scratch::new();
    let report = scratch.import("date,steps\n2025-04-03,950\n2025-04-03,400\n2025-04-03,950\n");
    assert_eq!(contents(&scratch), "steps: 2025-04-03 950");
    let file = &report.files[0];
    assert_eq!((file.read, file.merged, file.repeated), (3, 1, 2));
    assert!(file.warnings[0].contains("largest"));
}

#[test]
fn importing_twice_changes_nothing() {
    for file in
        ["date,steps\n2025-04-03,950\n", r#"{"steps": {"2025-04-03": 950}, "notes": ["a"]}"#]
    {
        let scratch = Scratch::with([file]);
        let before = scratch.sealed_bytes();
        assert!(!scratch.import(file).changed);
        assert_eq!(scratch.sealed_bytes(), before);
    }
}

#[test]
fn an_edited_file_replaces_what_it_repeats_in_either_order() {
    // Its mistyped year does not make it the newer.
    let old = "date,steps,hr\n2025-04-03,9500,90\n2205-04-03,1,\n";
    let edits = [
        ("date,steps,hr\n2025-04-03,950,60\n2025-04-04,1,\n", "a later day"),
        ("date,steps,hr,phq9\n2025-04-03,950,60,1\n2025-04-02,1,,\n", "more values"),
        ("Updated: 2025-04-03 18:00\ndate,steps,hr\n2025-04-03,950,60\n", "a heading"),
        (
            r#"{"updated": "2025-04-03", "steps": {"2025-04-03": 950}, "hr": {"2025-04-03": 60}}"#,
            "a key",
        ),
    ];
    for (new, sign) in edits {
        assert_eq!(contents(&Scratch::with([old, new])), read(new), "{sign}");
        assert_eq!(contents(&Scratch::with([new, old])), read(new), "{sign}");
    }
}
