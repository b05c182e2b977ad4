//! Exports that other people published, read from the folder in `TWINMARKET_PUBLIC_DATA`.

use twinmarket_protocol::{
    Measure,
    Metric::{HeartRate, RestingHeartRate, SleepMinutes, Steps},
};
use twinmarket_test_kit::{needs, public_file};
use twinmarket_twin::ImportReport;

use crate::support::{Scratch, day};

/// A twin that has imported the file.
fn imported(name: &str) -> (Scratch, ImportReport) {
    let paths = [public_file(&format!("apple/{name}"))];
    let scratch = Scratch::new();
    let report = scratch.import_paths(&paths).expect("the public file imports");
    assert!(!scratch.import_paths(&paths).expect("it imports again").changed);
    (scratch, report)
}

#[needs("apple/v3_real_2017_multisource.xml")]
#[test]
fn a_real_export_with_several_sources() {
    let (twin, _) = imported("v3_real_2017_multisource.xml");
    let timeline = twin.timeline();
    let walked = timeline.days().filter(|day| day.get(Steps).is_some());
    let dates: Vec<_> = walked.map(|day| day.date()).collect();
    assert_eq!((dates.len(), dates[0], dates[189]), (190, day("2017-01-22"), day("2017-11-06")));
    assert_eq!(twin.value(Steps, "2017-09-03"), Some(13_023));
    assert_eq!(twin.value(Steps, "2017-10-27"), Some(7_302));
    // Counted second by second in tests/reference. Adding every record gives 349,765.
    assert_eq!(twin.values(Steps).iter().sum::<i32>(), 345_286);
    assert_eq!(twin.values(HeartRate).len(), 16);
}

#[needs("apple/v14_overlap_correlation_dst.xml")]
#[test]
fn overlaps_a_correlation_and_a_change_of_clocks() {
    let (twin, _) = imported("v14_overlap_correlation_dst.xml");
    assert_eq!(twin.series(Steps), "2026-03-02 6000, 2026-03-03 8500");
    assert_eq!(twin.values(RestingHeartRate), [58, 60, 62, 59, 61, 57, 63]);
    assert_eq!(twin.value(RestingHeartRate, "2026-03-01"), Some(58));
    assert_eq!(twin.series(SleepMinutes), "2026-03-05 210");
    assert_eq!(twin.values(Measure::HRV_SDNN), [45, 55, 50]);
    // 180 and 179 lb.
    assert_eq!(twin.values(Measure::WEIGHT), [82, 81]);
    assert_eq!([Measure::SYSTOLIC, Measure::DIASTOLIC].map(|one| twin.values(one)), [[118], [76]]);
}

#[needs("apple/2016_tdda_sample.xml")]
#[test]
fn an_export_from_2016() {
    let (twin, _) = imported("2016_tdda_sample.xml");
    assert_eq!(twin.series(Steps), "2014-09-13 2517");
}

#[needs("apple/v12_ios16_broken_dtd.xml")]
#[test]
fn the_malformed_dtd_of_ios_16() {
    let (twin, report) = imported("v12_ios16_broken_dtd.xml");
    assert_eq!(report.files[0].merged, 10);
    assert_eq!(twin.values(Measure::ACTIVE_MINUTES), [36, 11, 70, 6, 54, 20, 22, 34, 8, 11]);
}

#[needs("apple/v13_sleep_overlap_zh.xml")]
#[test]
fn overlapping_time_in_bed() {
    let (twin, _) = imported("v13_sleep_overlap_zh.xml");
    assert_eq!(twin.series(SleepMinutes), "2024-01-16 450");
}

#[needs("apple/multi_source.zip")]
#[test]
fn a_zip_with_sleep_stages_and_other_members() {
    let (twin, report) = imported("multi_source.zip");
    assert_eq!(twin.values(RestingHeartRate), [58, 59, 61, 62]);
    assert_eq!(twin.values(SleepMinutes), [420, 435, 450, 480, 510]);
    assert_eq!(twin.values(Measure::SPO2), [96, 97]);
    assert_eq!(twin.values(Measure::WEIGHT), [75, 75, 74, 73, 73]);
    assert_eq!(report.files[0].ignored_members, 4);
}

#[needs("apple/alxdrcirilo_export.zip")]
#[test]
fn a_zip_made_on_a_mac() {
    let (twin, report) = imported("alxdrcirilo_export.zip");
    // Readings of 74 and 75, and two records of sleep and one of exercise.
    assert_eq!((twin.series(HeartRate).as_str(), report.files[0].merged), ("2024-01-01 75", 5));
    assert_eq!(twin.series(SleepMinutes), "2024-01-01 12");
}

#[needs("apple/dogsheep_export.xml")]
#[test]
fn a_heart_rate_with_metadata() {
    let (twin, report) = imported("dogsheep_export.xml");
    assert_eq!((twin.series(HeartRate).as_str(), report.files[0].merged), ("2018-09-10 72", 3));
    assert_eq!(twin.values(Measure::ACTIVE_MINUTES), [68, 39]);
}
