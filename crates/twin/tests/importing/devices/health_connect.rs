//! Health Connect's records.

use rusqlite::{Connection, MAIN_DB};
use twinmarket_protocol::Metric;
use twinmarket_twin::SkipReason;

use super::{import_in, in_both_orders, warnings};
use crate::support::{Scratch, export, skipped, steps};

const INTERVAL: &str = "row_id INTEGER PRIMARY KEY, start_time, end_time, app_info_id, \
    device_info_id, last_modified_time, start_zone_offset DEFAULT 3600, end_zone_offset DEFAULT 3600";

pub fn database(sql: &str) -> Vec<u8> {
    let mut connection = Connection::open_in_memory().expect("a database");
    connection.execute_batch(sql).expect("valid SQL");
    connection.serialize(MAIN_DB).expect("its bytes").to_vec()
}

/// Milliseconds at this hour of 2025-04-03 at +0100.
pub fn at(hour: f64) -> i64 {
    1_743_634_800_000 + (hour * 3_600_000.0) as i64
}

/// Rows of start, end, count and writer: 1 is a phone's app and 2 a watch's.
pub fn step_table(rows: &[(f64, f64, i32, i32)]) -> String {
    let mut sql = format!(
        "CREATE TABLE application_info_table (row_id, package_name);
         INSERT INTO application_info_table VALUES (1, 'example.a'), (2, 'example.b');
         CREATE TABLE device_info_table (row_id, device_type);
         INSERT INTO device_info_table VALUES (1, 2), (2, 1);
         CREATE TABLE steps_record_table ({INTERVAL}, count);"
    );
    for &(start, end, count, writer) in rows {
        let (start, end) = (at(start), at(end));
        sql += &format!(
            "INSERT INTO steps_record_table (start_time, end_time, count, app_info_id, \
             device_info_id) VALUES ({start}, {end}, {count}, {writer}, {writer});"
        );
    }
    sql
}

#[test]
fn steps_that_several_apps_wrote_count_once_with_the_watch_first() {
    let file =
        database(&step_table(&[(0.5, 1.0, 900, 1), (0.5, 1.0, 1_000, 2), (15.0, 16.0, 40, 1)]));
    let scratch = Scratch::new();
    let report = scratch.import(&file);
    assert_eq!((report.files[0].format, warnings(&report).as_str()), ("health-connect", ""));
    assert_eq!(scratch.series(Metric::Steps), "2025-04-03 1040");
    assert!(!scratch.import(&file).changed);
    for scratch in in_both_orders(file, export(&[steps("Pedometer", "00:30", "01:00", 950)])) {
        assert_eq!(scratch.series(Metric::Steps), "2025-04-03 1040");
    }
}

#[test]
fn a_record_that_was_changed_later_replaces_the_old_one() {
    let old = database(&step_table(&[(9.0, 10.0, 500, 1), (10.0, 11.0, 900, 1)]));
    let changed = format!("UPDATE steps_record_table SET last_modified_time = {}", at(20.0));
    let new = database(&(step_table(&[(10.0, 11.0, 700, 1)]) + &changed));
    for scratch in in_both_orders(old, new) {
        assert_eq!(scratch.series(Metric::Steps), "2025-04-03 1200");
    }
}

#[test]
fn repeated_samples_count_once_on_their_records_day() {
    let (early, late) = (at(0.25), at(0.5));
    let file = database(&format!(
        "CREATE TABLE heart_rate_record_table ({INTERVAL});
         INSERT INTO heart_rate_record_table (row_id) VALUES (7);
         CREATE TABLE heart_rate_record_series_table (parent_key, beats_per_minute, epoch_millis);
         INSERT INTO heart_rate_record_series_table VALUES
           (7, 60, {early}), (7, 60, {early}), (7, '90', {late}), (7, NULL, {late}), (7, 70, NULL),
           (7, 70, 9223372036854775807), (7, 70, -1e300);"
    ));
    let scratch = Scratch::new();
    let report = scratch.import(file);
    assert_eq!(scratch.series(Metric::HeartRate), "2025-04-03 75");
    assert_eq!((report.files[0].merged, report.files[0].repeated), (2, 1));
    let expected = [
        (SkipReason::UnreadableValue, 1),
        (SkipReason::UnreadableDate, 1),
        (SkipReason::ImplausibleTime, 2),
    ];
    assert_eq!(skipped(&report), expected);
}

#[test]
fn sleep_is_its_stages_or_else_the_whole_session() {
    let [a, b, c, d, e, f] = [-1.0, 2.0, 2.5, 7.0, 23.0, 30.0].map(at);
    let scratch = Scratch::with([database(&format!(
        "CREATE TABLE sleep_session_record_table ({INTERVAL});
         INSERT INTO sleep_session_record_table (row_id, start_time, end_time, app_info_id)
           VALUES (1, {a}, {d}, 1), (2, {a}, {d}, 2), (3, {e}, {f}, 1);
         CREATE TABLE sleep_stages_table (parent_key, stage_start_time, stage_end_time, stage_type);
         INSERT INTO sleep_stages_table VALUES
           (1, {a}, {b}, 4), (1, {a}, {b}, 4), (1, {b}, {c}, 1), (1, {c}, {d}, 6), (3, {e}, {f}, 0);"
    ))]);
    assert_eq!(scratch.series(Metric::SleepMinutes), "2025-04-03 450, 2025-04-04 420");
}

#[test]
fn a_time_without_an_offset_takes_the_time_zone() {
    let file = database(&format!(
        "CREATE TABLE resting_heart_rate_record_table (TIME, Beats_Per_Minute);
         INSERT INTO resting_heart_rate_record_table VALUES ({}, 55);",
        at(0.5)
    ));
    let scratch = Scratch::new();
    assert!(warnings(&scratch.import(&file)).contains("--time-zone"));
    assert_eq!(scratch.series(Metric::RestingHeartRate), "2025-04-02 55");
    import_in("Europe/London", &scratch, "upload", file);
    assert_eq!(scratch.series(Metric::RestingHeartRate), "2025-04-03 55");
}
