//! The stored file, and the report of what an import did to it.

use std::{collections::BTreeMap, fs, thread};

use codec::{Decode, Encode};
use serde_json::json;
use twinmarket_protocol::Metric::Steps;

use crate::support::{Scratch, day, export, me, pulse, steps};

type Sections = BTreeMap<String, Vec<u8>>;

fn walk(date: u32) -> String {
    let at = |time| format!("{date:02} {time}");
    export(&[steps("Watch", &at("09:00"), &at("09:10"), 700)])
}

fn sections(scratch: &Scratch) -> Sections {
    Sections::decode(&mut scratch.plain_bytes().as_slice()).expect("sections")
}

#[test]
fn nothing_is_readable_in_the_stored_file() {
    let scratch = Scratch::with([export(&[steps("Distinct Watch", "09:00", "09:10", 31_337)])]);
    let holds = |bytes: &[u8], part: &[u8]| bytes.windows(part.len()).any(|some| some == part);
    let date = day("2025-04-03").number().to_le_bytes();
    let stored: [&[u8]; 3] = [b"Distinct Watch", &31_337_i32.to_le_bytes(), &date];
    assert!(stored.iter().all(|part| holds(&scratch.plain_bytes(), part)));

    fs::remove_file(scratch.dir.path().join("upload")).unwrap();
    for entry in fs::read_dir(scratch.dir.path()).unwrap() {
        let bytes = fs::read(entry.unwrap().path()).unwrap();
        for part in stored.into_iter().chain([b"31337".as_slice(), b"2025-04-03"]) {
            assert!(!holds(&bytes, part));
        }
    }
}

#[test]
fn the_report_counts_records_and_days() {
    let scratch = Scratch::with([walk(3)]);
    let report = scratch.import(export(&[
        steps("Watch", "03 09:00", "03 09:10", 700),
        pulse("Watch", "03 09:00", 60),
        pulse("Watch", "04 09:00", 60),
        pulse("Watch", "04 09:01", 0),
    ]));
    let file = scratch.dir.path().join("upload").display().to_string();
    let skipped =
        json!({"reason": "implausible_value", "explanation": "an implausible value", "count": 1});
    assert_eq!(
        serde_json::to_value(&report).unwrap(),
        json!({
            "files": [{
                "file": file, "format": "apple-health", "read": 4, "merged": 2, "repeated": 1,
                "skipped": [skipped], "ignored_members": 0, "warnings": [],
            }],
            "days_added": 1, "days_changed": 1, "changed": true, "warnings": [],
        })
    );
    assert_eq!(
        report.to_string().replace(&file, "FILE"),
        "FILE (apple-health): read 4 records, merged 2, left out 1 repeat.\n  \
         Skipped 1: an implausible value.\nAdded 1 day and changed 1."
    );
}

#[test]
fn a_second_import_says_that_nothing_changed() {
    let scratch = Scratch::with([walk(3)]);
    let before = scratch.sealed_bytes();
    assert!(scratch.import(walk(3)).to_string().ends_with("Nothing new: the twin is unchanged."));
    assert_eq!(scratch.sealed_bytes(), before);
}

#[test]
fn another_persons_export_draws_a_warning() {
    let scratch = Scratch::with([export(&[me("1980-01-01", "Male")])]);
    assert!(scratch.import(export(&[me("", "NotSet")])).files[0].warnings.is_empty());
    let report = scratch.import(export(&[me("1991-05-05", "Male")]));
    assert!(report.files[0].warnings[0].contains("another person"));
}

#[test]
fn imports_at_the_same_time_all_land() {
    let scratch = &Scratch::new();
    thread::scope(|scope| {
        for date in 1..=8 {
            let path = scratch.file(&format!("{date}.xml"), walk(date));
            scope.spawn(move || scratch.import_paths(&[path]).unwrap());
        }
    });
    assert_eq!(scratch.timeline().days().len(), 8);
}

#[test]
fn a_newer_or_damaged_store_is_never_overwritten() {
    for (version, expected) in [(2, "newer twinmarket"), (1, "damaged")] {
        let scratch = Scratch::new();
        scratch.vault.write("health", version, b"\x04?").unwrap();
        let before = scratch.sealed_bytes();
        assert!(scratch.refusal(walk(3)).contains(expected));
        assert!(scratch.twin.timeline().is_err());
        assert_eq!(scratch.sealed_bytes(), before);
    }
}

#[test]
fn what_a_later_program_stored_survives_and_its_days_are_merged_anew() {
    let scratch = Scratch::with([walk(3)]);
    let mut later = sections(&scratch);
    later.insert("unknown".into(), b"kept".to_vec());
    later.insert("days".into(), u32::MAX.encode());
    scratch.vault.write("health", 1, &later.encode()).unwrap();

    assert_eq!(scratch.series(Steps), "2025-04-03 700");
    scratch.import(walk(4));
    assert_eq!(sections(&scratch)["unknown"], b"kept");
}

#[test]
fn a_metric_of_a_later_program_is_refused_as_newer() {
    let scratch = Scratch::with([walk(3)]);
    let mut later = sections(&scratch);
    let mut tracks = later["records"].clone();
    // After the number of tracks comes the first one's metric.
    tracks[1] = 31;
    later.insert("later_records".into(), tracks);
    later.insert("days".into(), u32::MAX.encode());
    scratch.vault.write("health", 1, &later.encode()).unwrap();

    assert!(scratch.refusal(walk(4)).contains("newer twinmarket"));
    assert!(scratch.twin.timeline().is_err());
}

/// Built from the layout in src/store.rs, so that a change to the stored format cannot pass.
#[test]
fn the_records_are_stored_as_documented() {
    use codec::Compact;
    let (start, made): (u64, u64) = (1_743_667_200, 1_748_779_200);
    let numbers = [(2 * start) << 2 | 0b11, 2 * 600, 2 * 3_600, 2 * made, 2 * made, (2 * 700) << 1];
    let block: Vec<u8> = numbers.into_iter().flat_map(|number| Compact(number).encode()).collect();
    let steps_timed_watch = [0_u8, 0, 1];
    let tracks = vec![(steps_timed_watch, "Watch", vec![(20_181_i32, block)])];
    assert_eq!(sections(&Scratch::with([walk(3)]))["records"], tracks.encode());
}
