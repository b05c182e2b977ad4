//! Files that are refused, and records that are reported and left out.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_protocol::Metric::{HeartRate, Steps};
use twinmarket_twin::SkipReason;

use crate::support::{Scratch, export, me, pulse, skipped, sleep, steps, zip};

fn sample() -> String {
    let records = [
        me("1980-02-29", "Female"),
        steps("Watch", "09:00", "09:10", 7_654),
        pulse("Watch", "09:00", 61),
        sleep("Watch", "02 23:00", "03 06:00", "Asleep"),
    ];
    let dtd = "<!DOCTYPE HealthData [\n<!-- Version: 14 -->\n<!ELEMENT Me EMPTY>\n]>\n<HealthData ";
    export(&records).replace("<HealthData ", dtd)
}

#[test]
fn a_missing_file_and_a_folder_with_nothing_to_read_are_named() {
    let scratch = Scratch::new();
    let refusal = |path| scratch.import_paths(&[path]).unwrap_err().to_string();
    let missing = refusal(scratch.dir.path().join("nowhere.xml"));
    assert!(missing.ends_with("nowhere.xml: there is no such file. Check the path."), "{missing}");
    assert!(refusal(scratch.dir.path().to_owned()).contains("not recognised"));
}

#[test]
fn an_empty_file_says_so() {
    for text in ["", " \r\n", "\u{feff}"] {
        assert!(Scratch::new().refusal(text).contains("upload: the file is empty. Export"));
    }
}

#[test]
fn a_foreign_file_is_told_what_would_do() {
    let files: [&[u8]; 4] = [
        b"%PDF-1.7\n\xe2\xe3",
        b"<?xml version=\"1.0\"?><gpx><HealthData/></gpx>",
        b"<!DOCTYPE html><html lang=en>",
        b"See the <HealthData></HealthData> element.",
    ];
    for bytes in files {
        let message = Scratch::new().refusal(bytes);
        assert!(message.contains("not recognised") && message.contains("export.zip"), "{message}");
    }
}

#[test]
fn xml_cut_anywhere_is_refused_as_truncated() {
    let (scratch, whole) = (Scratch::new(), sample());
    for length in 1..whole.trim_end().len() {
        let message = scratch.refusal(&whole[..length]);
        assert!(message.contains("upload: the file is cut short"), "at {length}: {message}");
    }
    let zero_filled = whole.replace("</HealthData>\n", &"\0".repeat(2 << 20));
    assert!(scratch.refusal(zero_filled).contains("cut short"));
    assert_eq!(scratch.sealed_bytes(), None);
}

#[test]
fn damage_is_located_without_quoting_it() {
    let edits = [
        ("\"7654\"", "7654", 9),
        ("7654\"/>", "7654\"/></Workout>", 9),
        ("<Record type=\"HKQuantityTypeIdentifierStep", "type=\"", 10),
        ("</HealthData>", "</HealthData><HealthData>", 12),
    ];
    for (from, to, line) in edits {
        let message = Scratch::new().refusal(sample().replace(from, to));
        let cause = message.split_once("upload: ").unwrap().1;
        assert!(cause.starts_with(&format!("line {line} is damaged")), "{cause}");
        assert!(!cause.contains("7654") && !cause.contains("2025"), "{cause}");
    }
}

#[test]
fn each_xml_limit_is_named() {
    let sources: String =
        (0..=10_000).map(|n| steps(&format!("App {n}"), "09:00", "09:10", 1)).collect();
    let cases = [
        ("<a>".repeat(64), "64 levels"),
        (format!("<a b=\"{}\"/>", "x".repeat(1 << 20)), "1 MiB"),
        (format!("<a{}/>", " b=''".repeat(257)), "256 attributes"),
        (sources, "10000 sources"),
    ];
    for (body, limit) in cases {
        let message = Scratch::new().refusal(export(&[body]));
        assert!(message.contains(&format!("past the limit of {limit}")), "{message}");
    }
    let long = steps(&"é".repeat(400_000), "09:00", "09:10", 5);
    assert_eq!(Scratch::with([export(&[long])]).series(Steps), "2025-04-03 5");
}

#[test]
fn one_bad_file_keeps_the_whole_batch_out() {
    let scratch = Scratch::with([sample()]);
    let before = scratch.sealed_bytes();
    let good = export(&[steps("Watch", "05 09:00", "05 09:10", 1)]);
    let paths = [scratch.file("good.xml", &good), scratch.file("bad.xml", &good[..good.len() - 5])];
    assert!(scratch.import_paths(&paths).unwrap_err().to_string().contains("bad.xml"));
    assert_eq!(scratch.sealed_bytes(), before);
}

#[test]
fn unusable_records_are_reported_and_not_kept() {
    let scratch = Scratch::new();
    let report = scratch.import(export(&[
        pulse("Watch", "08:00", 60),
        pulse("Watch", "08:01", 60).replace("HeartRate", "HeartRateRecoveryOneMinute"),
        pulse("Watch", "08:02", "NaN"),
        sleep("Watch", "01:00", "02:00", "Dreaming"),
        pulse("Watch", "2025-02-30 08:00:00 +0100", 60),
        pulse("Watch", "2025-04-03 25:00:00 +0100", 60),
        pulse("Watch", "2025-04-03 08:03:00", 60),
        pulse("Watch", "08:04", 60).replace("count/min", "kg"),
        pulse("Watch", "08:05", 0),
        pulse("Watch", "08:06", 900),
        steps("Watch", "09:00", "09:10", -5),
        steps("Watch", "09:10", "09:20", "1e30"),
        steps("Watch", "10:10", "10:00", 5),
        pulse("Watch", "1970-01-01 00:00:00 +0000", 60),
        pulse("Watch", "9000-01-01 00:00:00 +0000", 60),
        sleep("Watch", "01 01:00", "03 01:00", "Asleep"),
    ]));
    let expected = [
        (SkipReason::OtherKind, 1),
        (SkipReason::UnreadableValue, 2),
        (SkipReason::UnreadableDate, 3),
        (SkipReason::UnknownUnit, 1),
        (SkipReason::ImplausibleValue, 4),
        (SkipReason::ImplausibleTime, 4),
    ];
    assert_eq!((report.files[0].read, skipped(&report)), (16, expected.to_vec()));
    assert_eq!(scratch.timeline().days().len(), 1);
    assert_eq!(
        (scratch.series(HeartRate), scratch.series(Steps)),
        ("2025-04-03 60".into(), "".into())
    );
}

#[test]
fn a_day_that_adds_up_to_too_much_is_reported_and_left_out() {
    let scratch = Scratch::new();
    let records = [steps("A", "09:00", "10:00", 90_000), steps("A", "11:00", "12:00", 90_000)];
    let report = scratch.import(export(&records));
    assert_eq!(report.warnings, ["Left out steps on 1 day: the total is implausible."]);
    assert_eq!(scratch.timeline().span(), None);
}

#[test]
fn mangled_bytes_are_read_or_refused_and_a_refusal_changes_nothing() {
    const TELLING: &[u8] = b"<>/\"'&;=-+:.,!?[] 0159\0\xff";
    let mut rng = StdRng::seed_from_u64(7);
    let (scratch, mut refused) = (Scratch::new(), 0);
    let originals = [sample().into_bytes(), zip(&[("export.xml", &sample())])];
    for mut bytes in originals.iter().cycle().take(1_000).cloned() {
        for _ in 0..rng.gen_range(1..4) {
            let at = rng.gen_range(0..bytes.len());
            match rng.gen_range(0..3) {
                0 => bytes[at] = rng.r#gen(),
                1 => bytes[at] = TELLING[rng.gen_range(0..TELLING.len())],
                _ => drop(bytes.drain(at..bytes.len().min(at + rng.gen_range(1..20)))),
            }
        }
        let before = scratch.sealed_bytes();
        if scratch.try_import(bytes).is_err() {
            refused += 1;
            assert_eq!(scratch.sealed_bytes(), before);
        }
    }
    assert!((100..1_000).contains(&refused), "{refused} were refused");
}
