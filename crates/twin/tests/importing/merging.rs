//! Overlapping steps and heart rates, within one export and between several.

use twinmarket_protocol::Metric::{HeartRate, RestingHeartRate, Steps};

use crate::support::{Scratch, export, export_made, pulse, resting, steps};

fn steps_of(records: &[String]) -> String {
    Scratch::with([export(records)]).series(Steps)
}

fn both_orders(a: &str, b: &str) -> [Scratch; 2] {
    [Scratch::with([a, b]), Scratch::with([b, a])]
}

fn with_device(record: String, address: &str, model: &str) -> String {
    let device = format!("&lt;&lt;HKDevice: {address}&gt;, manufacturer:Apple, model:{model}&gt;");
    record.replace("unit=", &format!("device=\"{device}\" unit="))
}

#[test]
fn the_watch_comes_first_and_the_phone_fills_the_hours_it_was_off() {
    let records = [
        steps("iPhone", "09:00", "09:10", 900),
        steps("Watch", "09:00", "09:10", 700),
        steps("iPhone", "18:00", "18:10", 300),
        steps("An app", "18:00", "18:10", 5_000),
    ];
    assert_eq!(steps_of(&records), "2025-04-03 1000");
}

#[test]
fn a_partly_covered_record_counts_for_its_share_of_the_time() {
    let records = [steps("iPhone", "09:00", "09:20", 1_000), steps("Watch", "09:05", "09:10", 400)];
    assert_eq!(steps_of(&records), "2025-04-03 1150");
}

#[test]
fn a_renamed_watch_is_known_by_its_model() {
    let records = [
        with_device(steps("A", "09:00", "09:10", 900), "0x1", "iPhone"),
        with_device(steps("B", "09:00", "09:10", 700), "0x2", "Watch"),
    ];
    assert_eq!(steps_of(&records), "2025-04-03 700");
}

#[test]
fn a_device_address_is_no_identity() {
    let at = |address| export(&[with_device(steps("W", "09:00", "09:10", 700), address, "Watch")]);
    assert!(!Scratch::with([at("0x2801")]).import(at("0x2802")).changed);
}

#[test]
fn zero_steps_on_the_watch_do_not_hide_the_phone() {
    let records = [steps("Watch", "09:00", "09:10", 0), steps("iPhone", "09:00", "09:10", 800)];
    assert_eq!(steps_of(&records), "2025-04-03 800");
}

#[test]
fn typed_steps_add_to_a_device_but_a_devices_instant_does_not() {
    let records = [
        steps("Watch", "09:00", "09:10", 700),
        steps("Health", "09:05", "09:05", 2_000),
        steps("iPhone", "09:06", "09:06", 9),
    ];
    assert_eq!(steps_of(&records), "2025-04-03 2700");
}

#[test]
fn a_whole_day_in_one_record_is_compared_with_the_rest_and_not_added() {
    let records = [
        steps("An app", "03 00:00", "04 00:00", 8_000),
        steps("Watch", "03 09:00", "03 10:00", 7_000),
        steps("An app", "04 00:00", "04 23:59", 3_000),
        steps("Watch", "04 09:00", "04 10:00", 5_000),
    ];
    assert_eq!(steps_of(&records), "2025-04-03 8000, 2025-04-04 5000");
}

#[test]
fn a_records_day_comes_from_its_own_offset() {
    let records = [
        steps("Watch", "2025-04-03 23:30:00 -0800", "2025-04-03 23:40:00 -0800", 10),
        steps("Watch", "2025-04-06 00:10:00 +1300", "2025-04-06 00:20:00 +1300", 20),
        steps("Watch", "2025-04-08 23:55:00 +0545", "2025-04-09 00:05:00 +0545", 30),
    ];
    assert_eq!(steps_of(&records), "2025-04-03 10, 2025-04-06 20, 2025-04-08 30");
}

#[test]
fn overlaps_are_found_across_midnight_in_utc() {
    let records = [steps("iPhone", "00:50", "01:10", 200), steps("Watch", "01:00", "01:10", 70)];
    assert_eq!(steps_of(&records), "2025-04-03 170");
}

#[test]
fn a_record_in_a_correlation_counts_once_whether_or_not_it_repeats() {
    let (repeated, alone) = (pulse("Cuff", "09:00", 60), pulse("Cuff", "10:00", 90));
    let correlation = format!("<Correlation>{repeated}{alone}</Correlation>");
    assert_eq!(
        Scratch::with([export(&[repeated, correlation])]).series(HeartRate),
        "2025-04-03 75"
    );
}

#[test]
fn a_reading_that_an_app_copied_counts_once() {
    let records =
        [pulse("Watch", "09:00", 60), pulse("An app", "09:00", 61), pulse("Strap", "10:00", 100)];
    assert_eq!(Scratch::with([export(&records)]).series(HeartRate), "2025-04-03 80");
}

#[test]
fn a_newer_export_replaces_what_it_repeats_and_keeps_the_rest() {
    let old = [
        steps("Watch", "02 09:00", "02 09:10", 50),
        steps("Watch", "09:00", "09:10", 400),
        steps("Watch", "09:10", "09:20", 400),
        resting("Watch", "00:05", "10:00", 70),
    ];
    let new = [steps("Watch", "09:02", "09:18", 600), resting("Watch", "00:05", "23:50", 58)];
    for twin in both_orders(&export_made("2025-04-04", &old), &export_made("2025-04-05", &new)) {
        assert_eq!(twin.series(Steps), "2025-04-02 50, 2025-04-03 600");
        assert_eq!(twin.series(RestingHeartRate), "2025-04-03 58");
    }
}

#[test]
fn exports_cut_in_the_middle_of_a_day_make_the_whole_day() {
    let part =
        |start, end, count, rate| steps("Watch", start, end, count) + &pulse("Watch", start, rate);
    let (morning, noon) = (part("08:00", "08:10", 1, 60), part("12:00", "12:10", 20, 120));
    let old = export_made("2025-04-03", &[morning, noon.clone()]);
    let new = export_made("2025-04-04", &[noon, part("20:00", "20:10", 300, 66)]);
    for twin in both_orders(&old, &new) {
        assert_eq!(twin.series(Steps), "2025-04-03 321");
        assert_eq!(twin.series(HeartRate), "2025-04-03 82");
    }
}

#[test]
fn an_export_from_another_zone_and_under_another_name_doubles_nothing() {
    let home = [steps("Old Watch", "2025-04-03 01:00:00 +0100", "2025-04-03 01:10:00 +0100", 500)];
    for name in ["Old Watch", "Renamed Watch"] {
        let away = [steps(name, "2025-04-02 17:00:00 -0700", "2025-04-02 17:10:00 -0700", 500)];
        let exports = (export_made("2025-04-04", &home), export_made("2025-05-04", &away));
        for twin in both_orders(&exports.0, &exports.1) {
            assert_eq!(twin.series(Steps), "2025-04-02 500");
        }
    }
}

#[test]
fn without_an_export_date_the_export_with_the_later_record_is_newer() {
    let bare = |records: &[String]| format!("<HealthData>{}</HealthData>", records.concat());
    let old = bare(&[steps("Watch", "09:00", "09:10", 900)]);
    let new = bare(&[steps("Watch", "09:00", "09:10", 100), steps("Watch", "19:00", "19:10", 5)]);
    for twin in both_orders(&old, &new) {
        assert_eq!(twin.series(Steps), "2025-04-03 105");
    }
}

#[test]
fn an_app_that_mirrors_the_watch_in_one_coarse_record_adds_nothing() {
    let watch = [steps("Watch", "10:05", "10:10", 400), steps("Watch", "10:40", "10:45", 200)];
    let total = |app| {
        let records = [&watch[..], &[steps("Mirror", "10:00", "11:00", app)]].concat();
        Scratch::with([export(&records)]).value(Steps, "2025-04-03")
    };
    assert_eq!(total(600), Some(600));
    assert_eq!(total(1_200), Some(1_600), "a count of its own fills the other 50 minutes");
}

#[test]
fn a_changed_value_in_a_file_that_is_no_newer_draws_a_warning() {
    let scratch = Scratch::with(["date,steps\n2025-04-03,900\n"]);
    let report = scratch.import("date,steps\n2025-04-03,500\n");
    assert!(report.files[0].warnings[0].contains("Updated:"), "{report}");
    assert!(
        scratch.import("Updated: 2025-05-01 18:00\ndate,steps\n2025-04-03,500\n").files[0]
            .warnings
            .is_empty()
    );
    assert_eq!(scratch.value(Steps, "2025-04-03"), Some(500));
}
