//! Health Auto Export's JSON.

use serde_json::{Value, json};
use twinmarket_protocol::Metric;
use twinmarket_twin::{DecimalMark, SkipReason};

use super::{import_in, in_both_orders, other_encodings, warnings};
use crate::support::{Scratch, export, pulse, skipped, sleep, steps};

/// `03 10:00` is on 2025-04-03, at +0100.
fn at(time: &str) -> String {
    format!("2025-04-{time}:00 +0100")
}

fn file(name: &str, units: &str, rows: Value) -> String {
    json!({"data": {"metrics": [{"name": name, "units": units, "data": rows}]}}).to_string()
}

fn step_rows(rows: &[(&str, i32)]) -> String {
    let rows = rows.iter().map(|(time, count)| json!({"date": at(time), "qty": count}));
    file("step_count", "count", rows.collect())
}

#[test]
fn steps_that_apples_export_also_holds_count_once_at_any_grouping() {
    let apple =
        export(&[steps("Watch", "10:00", "10:02", 200), steps("Watch", "12:30", "12:31", 90)]);
    for rows in [
        &[("03 00:00", 290)][..],
        &[("03 10:00", 200), ("03 12:00", 90)],
        &[("03 10:00", 100), ("03 10:01", 100), ("03 12:30", 90)],
        &[("03 10:00", 200), ("03 12:30", 90)],
    ] {
        let alone = Scratch::new();
        assert_eq!(alone.import(step_rows(rows)).files[0].merged, rows.len() as u64);
        assert_eq!(alone.series(Metric::Steps), "2025-04-03 290");
        assert!(!alone.import(step_rows(rows)).changed);
        for scratch in in_both_orders(&apple, step_rows(rows)) {
            assert_eq!(scratch.series(Metric::Steps), "2025-04-03 290", "{rows:?}");
        }
    }
}

#[test]
fn daily_totals_that_start_in_the_middle_of_a_day_are_not_taken_for_hours() {
    let days = step_rows(&[("02 14:00", 40), ("03 00:00", 200)]);
    for scratch in in_both_orders(days, export(&[steps("Watch", "10:00", "10:02", 200)])) {
        assert_eq!(scratch.series(Metric::Steps), "2025-04-02 40, 2025-04-03 200");
    }
}

#[test]
fn a_newer_export_replaces_what_it_repeats_and_keeps_the_rest() {
    let old = step_rows(&[("02 00:00", 700), ("03 00:00", 900)]);
    for scratch in in_both_orders(old, step_rows(&[("03 00:00", 800), ("04 00:00", 50)])) {
        assert_eq!(scratch.series(Metric::Steps), "2025-04-02 700, 2025-04-03 800, 2025-04-04 50");
    }
    let morning = step_rows(&[("03 09:00", 1_000), ("03 10:00", 300)]);
    for scratch in in_both_orders(morning, step_rows(&[("03 10:00", 200), ("03 15:00", 40)])) {
        assert_eq!(scratch.series(Metric::Steps), "2025-04-03 1240");
    }
}

#[test]
fn ungrouped_samples_of_a_phone_and_a_watch_are_not_added() {
    let rows = [("10:00:07", "Watch", 300), ("10:00:09", "iPhone", 280), ("11:14:30", "Watch", 50)];
    let rows = rows.map(|(time, source, count)| {
        json!({"date": format!("2025-04-03 {time} +0100"), "qty": count, "source": source})
    });
    let scratch = Scratch::with([file("step_count", "count", json!(rows))]);
    assert_eq!(scratch.series(Metric::Steps), "2025-04-03 350");
}

#[test]
fn a_weeks_total_is_not_taken_for_a_days() {
    let weeks = step_rows(&[("07 00:00", 50_000), ("14 00:00", 60_000), ("21 00:00", 55_000)]);
    let report = Scratch::new().import(weeks);
    assert_eq!(skipped(&report), [(SkipReason::ImplausibleTime, 3)]);
    assert!(warnings(&report).contains("grouped by day"));
}

#[test]
fn an_hours_mean_heart_rate_gives_way_to_its_readings() {
    let rows = json!([
        {"date": at("03 10:00"), "Min": 50, "Avg": 100, "Max": 170},
        {"date": at("03 11:00"), "Min": 50, "Avg": 60, "Max": 170},
    ]);
    let hourly = file("heart_rate", "count/min", rows);
    assert_eq!(Scratch::with([&hourly]).series(Metric::HeartRate), "2025-04-03 80");
    for scratch in in_both_orders(hourly, export(&[pulse("Watch", "10:20", 90)])) {
        assert_eq!(scratch.series(Metric::HeartRate), "2025-04-03 75");
    }
}

#[test]
fn a_night_counts_once_on_the_day_it_ends_and_a_nap_adds_to_it() {
    let summary = |start, end, hours| {
        let (date, start, end) = (at("02 00:00"), at(start), at(end));
        json!({"date": date, "sleepStart": start, "sleepEnd": end, "totalSleep": hours})
    };
    let rows = [
        summary("02 23:00", "03 07:00", 7.1),
        summary("02 23:10", "03 06:50", 6.5),
        summary("03 14:00", "03 14:30", 0.5),
    ];
    let apple = export(&[sleep("Watch", "02 23:30", "06:36", "AsleepCore")]);
    for scratch in in_both_orders(file("sleep_analysis", "hr", json!(rows)), apple) {
        assert_eq!(scratch.series(Metric::SleepMinutes), "2025-04-03 456");
    }
}

#[test]
fn a_night_without_a_total_comes_from_its_stages_or_the_time_in_bed() {
    let rows = json!([
        {"date": at("03 00:00"), "asleep": 0, "core": 4, "deep": 1, "rem": 1.5, "inBed": 9},
        {"date": at("04 00:00"), "asleep": 5},
        {"totalSleep": 0, "inBedStart": at("04 23:00"), "inBedEnd": at("05 07:00")},
    ]);
    let scratch = Scratch::with([file("sleep_analysis", "hr", rows)]);
    let expected = "2025-04-03 390, 2025-04-04 300, 2025-04-05 480";
    assert_eq!(scratch.series(Metric::SleepMinutes), expected);
}

#[test]
fn translated_names_are_reported() {
    let stages =
        [("01:00", "02:00", "REM"), ("02:00", "02:10", "Awake"), ("02:10", "05:00", "Kern")];
    let rows = stages.map(|(start, end, name)| {
        json!({"startDate": at(&format!("03 {start}")), "endDate": at(&format!("03 {end}")), "value": name})
    });
    let scratch = Scratch::new();
    let report = scratch.import(file("sleep_analysis", "hr", json!(rows)));
    assert_eq!(scratch.series(Metric::SleepMinutes), "2025-04-03 60");
    assert_eq!(skipped(&report), [(SkipReason::UnreadableValue, 1)]);
    assert!(warnings(&report).contains("\"Kern\""));

    let rows = json!([{"date": at("03 00:00"), "qty": 8421}]);
    let report = scratch.import(file("Schritte\u{1b}", "count", rows));
    assert_eq!(skipped(&report), [(SkipReason::OtherKind, 1)]);
    assert!(warnings(&report).contains("\"Schritte?\"") && !warnings(&report).contains("8421"));
}

#[test]
fn state_of_mind_is_mood_on_the_owners_day() {
    let moods = json!([
        {"start": "2025-04-03T23:30:00Z", "kind": "daily_mood", "valence": -0.5},
        {"start": "2025-04-04 14:00:00 +0000", "kind": "Stimmung", "valence": 0.25},
        {"start": "2025-04-04 15:00:00 +0000", "valence": 3},
    ]);
    let text = json!({"data": {"stateOfMind": moods}}).to_string();
    let scratch = Scratch::new();
    assert_eq!(skipped(&scratch.import(&text)), [(SkipReason::ImplausibleValue, 1)]);
    assert_eq!(scratch.series(Metric::Mood), "2025-04-03 -50, 2025-04-04 25");
    import_in("Europe/Paris", &scratch, "upload", &text);
    assert_eq!(scratch.series(Metric::Mood), "2025-04-04 -13");

    let metrics = json!([{"name": "step_count", "data": [{"date": at("03 00:00"), "qty": 1}]}]);
    let text = json!({"data": {"stateOfMind": [moods[0]], "metrics": metrics}}).to_string();
    for text in [text.replace("00Z", "00+00:00"), text] {
        assert_eq!(Scratch::with([text]).series(Metric::Mood), "2025-04-04 -50");
    }
}

#[test]
fn other_spellings_give_the_clean_files_result() {
    let clean = step_rows(&[("03 00:00", 8_421)]);
    let spellings = [
        clean.to_uppercase(),
        clean.replace("8421", "\" 8421 \""),
        clean.replace("8421", "\"8.421,0\""),
        clean.replace("step_count", "Step Count"),
        clean.replace("00:00:00 ", "12:00:00\u{202f}AM "),
        clean.replace(" 00:00:00 +0100", "T00:00:00+01:00"),
        clean.replace(" 00:00:00 +0100", ""),
    ];
    for bytes in spellings.map(String::into_bytes).into_iter().chain(other_encodings(&clean)) {
        assert_eq!(Scratch::with([bytes]).series(Metric::Steps), "2025-04-03 8421");
    }

    let (scratch, grouped) = (Scratch::new(), clean.replace("8421", "\"8,421\""));
    assert!(scratch.refusal(&grouped).contains("--decimal"));
    let paths = [scratch.file("grouped", grouped)];
    scratch.import_with(&paths, |options| options.decimal = Some(DecimalMark::Point)).unwrap();
    assert_eq!(scratch.series(Metric::Steps), "2025-04-03 8421");
}

#[test]
fn each_bad_row_is_counted_and_a_cut_file_is_refused() {
    let rows = json!([
        {"date": at("03 00:00"), "qty": null},
        {"date": at("03 00:00"), "qty": "NaN"},
        {"date": at("03 00:00"), "qty": 1e300},
        {"date": "9999-12-31 00:00:00 -2300", "qty": 5},
        7,
    ]);
    let (scratch, text) = (Scratch::new(), file("step_count", "count", rows));
    let report = scratch.import(&text);
    assert_eq!((report.files[0].read, report.files[0].merged), (5, 0));
    let report = scratch.import(step_rows(&[("03 00:00", 5)]).replace("\"count\"", "\"km\""));
    assert_eq!(skipped(&report), [(SkipReason::UnknownUnit, 1)]);
    assert!(scratch.refusal(&text[..text.len() - 9]).contains("truncated"));
}
