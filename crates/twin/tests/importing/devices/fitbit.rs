//! Fitbit's files from Google Takeout.

use serde_json::{Value, json};
use twinmarket_protocol::Metric;
use twinmarket_twin::{DateOrder, SkipReason};

use super::{import_in, in_both_orders, other_encodings, warnings};
use crate::support::{Scratch, export, skipped, sleep, steps, zip};

const STEPS: &str = "Takeout/Fitbit/Global Export Data/steps-2025-04-01.json";

/// `03/25 10:00` is on 2025-04-03.
fn rows<T: Into<Value> + Clone>(rows: &[(&str, T)]) -> String {
    let row = |(time, value): &(&str, T)| {
        let value: Value = value.clone().into();
        json!({"dateTime": format!("04/{time}:00"), "value": value})
    };
    rows.iter().map(row).collect::<Value>().to_string()
}

fn log(start: &str, end: &str, minutes: i32) -> Value {
    json!({
        "dateOfSleep": "2025-04-03",
        "startTime": format!("2025-04-{start}:00.000"),
        "endTime": format!("2025-04-{end}:00.000"),
        "minutesAsleep": minutes,
    })
}

#[test]
fn times_are_in_utc_and_the_time_zone_sets_their_day() {
    let file = zip(&[(STEPS, &rows(&[("03/25 03:00", "30"), ("03/25 18:00", "70")]))]);
    let scratch = Scratch::new();
    assert!(warnings(&scratch.import(&file)).contains("--time-zone"));
    assert_eq!(scratch.series(Metric::Steps), "2025-04-03 100");

    let report = import_in("America/Los_Angeles", &scratch, "takeout.zip", &file);
    assert_eq!(warnings(&report), "");
    assert_eq!(scratch.series(Metric::Steps), "2025-04-02 30, 2025-04-03 70");
    assert!(!import_in("America/Los_Angeles", &scratch, "takeout.zip", &file).changed);

    let scratch = Scratch::new();
    import_in("+09:00", &scratch, "takeout.zip", &file);
    assert_eq!(scratch.series(Metric::Steps), "2025-04-03 30, 2025-04-04 70");

    let paths = [scratch.file("takeout.zip", file)];
    let error = scratch.import_with(&paths, |options| options.time_zone = Some("Atlantis".into()));
    assert!(error.unwrap_err().to_string().contains("--time-zone names no known zone"));
}

#[test]
fn bare_numbers_are_steps_only_in_a_file_named_so() {
    let text = rows(&[("03/25 00:00", "600"), ("04/25 00:00", "728")]);
    for name in ["steps/sedentary_minutes-2025-04-01.json", "steps_goal.json", "steps/data.json"] {
        let scratch = Scratch::new();
        let report = scratch.import(zip(&[(name, &text)]));
        assert_eq!(skipped(&report), [(SkipReason::OtherKind, 2)], "{name}");
        assert_eq!(warnings(&report).contains("its name"), name.ends_with("data.json"));
        assert_eq!(scratch.series(Metric::Steps), "");
    }
    let scratch = Scratch::new();
    import_in("America/Los_Angeles", &scratch, "Steps (1).JSON", text);
    assert_eq!(scratch.series(Metric::Steps), "2025-04-03 600, 2025-04-04 728");
}

#[test]
fn heart_rates_are_told_by_their_shape_and_zeros_are_no_readings() {
    let bpm = |rate| json!({"bpm": rate, "confidence": 2});
    let resting = |rate| json!({"date": null, "value": rate, "error": 0.0});
    let scratch = Scratch::new();
    let report = scratch.import(zip(&[
        (
            "a",
            &rows(&[("03/25 10:00", bpm(60)), ("03/25 10:01", bpm(0)), ("03/25 10:02", bpm(70))]),
        ),
        ("b", &rows(&[("03/25 00:00", resting(58.6)), ("04/25 00:00", resting(0.0))])),
        ("c", &rows(&[("03/25 00:00", json!({"demographicVO2Max": 45.0}))])),
        (STEPS, &rows(&[("05/25 10:00", "0"), ("05/25 10:01", "0")])),
        ("calories-2025-04-01.json", r#"[{"dateTime": "04/03/25 00:00:00", "value": "1."#),
        ("sleep-2025-04-01.json", "[]"),
    ]));
    assert_eq!(scratch.series(Metric::HeartRate), "2025-04-03 65");
    assert_eq!(scratch.series(Metric::RestingHeartRate), "2025-04-03 59");
    assert_eq!(scratch.timeline().days().len(), 1);
    assert_eq!(skipped(&report), [(SkipReason::OtherKind, 1), (SkipReason::UnreadableValue, 4)]);
    assert!(warnings(&report).contains("damaged file"));
}

#[test]
fn a_night_in_two_files_and_two_formats_counts_once_and_a_nap_adds_to_it() {
    let night = log("02T23:00", "03T07:00", 420);
    let takeout = zip(&[
        ("sleep-2025-03-04.json", &json!([night]).to_string()),
        ("sleep-2025-04-03.json", &json!([log("03T14:00", "03T14:40", 35), night]).to_string()),
    ]);
    let apple = export(&[sleep("Watch", "02 23:00", "06:00", "AsleepCore")]);
    for scratch in in_both_orders(takeout, apple) {
        assert_eq!(scratch.series(Metric::SleepMinutes), "2025-04-03 455");
    }
}

#[test]
fn steps_that_another_source_also_holds_count_once() {
    let takeout = zip(&[(STEPS, &rows(&[("03/25 09:00", "100"), ("03/25 09:01", "100")]))]);
    for scratch in in_both_orders(takeout, export(&[steps("iPhone", "10:00", "10:02", 180)])) {
        assert_eq!(scratch.series(Metric::Steps), "2025-04-03 200");
    }
}

#[test]
fn a_newer_takeout_replaces_what_it_repeats() {
    let old = rows(&[("03/25 09:00", "50"), ("03/25 10:00", "90")]);
    let (corrected, later) = (rows(&[("03/25 10:00", "80")]), rows(&[("20/25 10:00", "7")]));
    let new = [(STEPS, corrected.as_str()), ("steps-2025-04-20.json", &later)];
    let expected = "2025-04-03 130, 2025-04-20 7";
    for scratch in in_both_orders(zip(&[(STEPS, &old)]), zip(&new)) {
        assert_eq!(scratch.series(Metric::Steps), expected);
    }
    let together = zip(&[("old/steps-2025-04-01.json", &old), new[0], new[1]]);
    assert_eq!(Scratch::with([together]).series(Metric::Steps), expected);
}

#[test]
fn other_spellings_give_the_clean_files_result() {
    let clean = rows(&[("03/25 13:00", json!({"bpm": 61}))]);
    let spellings = [
        clean.to_uppercase(),
        clean.replace("61", "\"61,0\""),
        clean.replace("04/03/25 13:00:00", "4/3/2025 1:00 PM"),
        clean.replace("04/03/25 ", "2025-04-03T"),
    ];
    for bytes in spellings.map(String::into_bytes).into_iter().chain(other_encodings(&clean)) {
        assert_eq!(Scratch::with([bytes]).series(Metric::HeartRate), "2025-04-03 61");
    }
}

#[test]
fn dates_with_the_day_first_need_the_flag_which_leaves_other_files_alone() {
    let text = rows(&[("03/25 10:00", json!({"bpm": 61})), ("13/25 10:00", json!({"bpm": 62}))]);
    let edited = text.replace("04/03", "03/04").replace("04/13", "13/04");
    assert!(Scratch::new().refusal(&edited).contains("--date-order dmy"));
    for text in [text, edited] {
        let scratch = Scratch::new();
        let paths = [scratch.file("upload", text)];
        let order = Some(DateOrder::DayMonthYear);
        scratch.import_with(&paths, |options| options.date_order = order).unwrap();
        assert_eq!(scratch.series(Metric::HeartRate), "2025-04-03 61, 2025-04-13 62");
    }
}

#[test]
fn a_respelled_date_of_sleep_is_not_guessed_at() {
    let dated = |date| {
        json!([log("02T23:00", "03T07:00", 420)]).to_string().replacen("2025-04-03", date, 1)
    };
    let scratch = Scratch::with([dated("3 April 2025")]);
    assert_eq!(scratch.series(Metric::SleepMinutes), "2025-04-03 420");
    for date in ["03/04/2025", "03.04.2025"] {
        let scratch = Scratch::new();
        assert!(scratch.refusal(dated(date)).contains("--date-order"));
        let paths = [scratch.file("upload", dated(date))];
        let order = Some(DateOrder::DayMonthYear);
        scratch.import_with(&paths, |options| options.date_order = order).unwrap();
        assert_eq!(scratch.series(Metric::SleepMinutes), "2025-04-03 420");
    }
}
