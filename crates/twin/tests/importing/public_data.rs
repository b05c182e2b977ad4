//! Exports that other people published, read from the folder in `TWINMARKET_PUBLIC_DATA`.

use twinmarket_protocol::Metric::{self, HeartRate, RestingHeartRate, SleepMinutes, Steps};
use twinmarket_twin::ImportReport;

use crate::support::{Scratch, day, public_file};

/// A twin that has imported the file, or `None` if the public data is not at hand.
fn imported(name: &str) -> Option<(Scratch, ImportReport)> {
    let paths = [public_file(&format!("apple/{name}"))?];
    let scratch = Scratch::new();
    let report = scratch.import_paths(&paths).expect("the public file imports");
    assert!(!scratch.import_paths(&paths).expect("it imports again").changed);
    Some((scratch, report))
}

fn values(scratch: &Scratch, metric: Metric) -> Vec<i32> {
    scratch.timeline().days().filter_map(|day| day.get(metric)).collect()
}

#[test]
fn a_real_export_with_several_sources() {
    let Some((twin, _)) = imported("v3_real_2017_multisource.xml") else { return };
    let timeline = twin.timeline();
    let walked = timeline.days().filter(|day| day.get(Steps).is_some());
    let dates: Vec<_> = walked.map(|day| day.date()).collect();
    assert_eq!((dates.len(), dates[0], dates[189]), (190, day("2017-01-22"), day("2017-11-06")));
    assert_eq!(twin.value(Steps, "2017-09-03"), Some(13_023));
    assert_eq!(twin.value(Steps, "2017-10-27"), Some(7_302));
    // Counted second by second in Python. Adding every record gives 349,765.
    assert_eq!(values(&twin, Steps).iter().sum::<i32>(), 345_286);
    assert_eq!(values(&twin, HeartRate).len(), 16);
}

#[test]
fn overlaps_a_correlation_and_a_change_of_clocks() {
    let Some((twin, _)) = imported("v14_overlap_correlation_dst.xml") else { return };
    assert_eq!(twin.series(Steps), "2026-03-02 6000, 2026-03-03 8500");
    assert_eq!(values(&twin, RestingHeartRate), [58, 60, 62, 59, 61, 57, 63]);
    assert_eq!(twin.value(RestingHeartRate, "2026-03-01"), Some(58));
    assert_eq!(twin.series(SleepMinutes), "2026-03-05 210");
}

#[test]
fn an_export_from_2016() {
    let Some((twin, _)) = imported("2016_tdda_sample.xml") else { return };
    assert_eq!(twin.series(Steps), "2014-09-13 2517");
}

#[test]
fn the_malformed_dtd_of_ios_16() {
    let Some((twin, report)) = imported("v12_ios16_broken_dtd.xml") else { return };
    assert_eq!((report.files[0].merged, twin.timeline().span()), (0, None));
}

#[test]
fn overlapping_time_in_bed() {
    let Some((twin, _)) = imported("v13_sleep_overlap_zh.xml") else { return };
    assert_eq!(twin.series(SleepMinutes), "2024-01-16 450");
}

#[test]
fn a_zip_with_sleep_stages_and_other_members() {
    let Some((twin, report)) = imported("multi_source.zip") else { return };
    assert_eq!(values(&twin, RestingHeartRate), [58, 59, 61, 62]);
    assert_eq!(values(&twin, SleepMinutes), [420, 435, 450, 480, 510]);
    assert_eq!(report.files[0].ignored_members, 4);
}

#[test]
fn a_zip_made_on_a_mac() {
    let Some((twin, report)) = imported("alxdrcirilo_export.zip") else { return };
    // Readings of 74 and 75, and two records of sleep.
    assert_eq!((twin.series(HeartRate).as_str(), report.files[0].merged), ("2024-01-01 75", 4));
    assert_eq!(twin.series(SleepMinutes), "2024-01-01 12");
}

#[test]
fn a_heart_rate_with_metadata() {
    let Some((twin, report)) = imported("dogsheep_export.xml") else { return };
    assert_eq!((twin.series(HeartRate).as_str(), report.files[0].merged), ("2018-09-10 72", 1));
}
