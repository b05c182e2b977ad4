//! Files that other people published. The values stand in the files, or are worked out by
//! tests/reference/test_public_data.py.

use twinmarket_protocol::Metric;
use twinmarket_test_kit::{needs, public_file};
use twinmarket_twin::SkipReason;

use super::warnings;
use crate::support::{Scratch, skipped};

#[needs("apple/hae_steps_sleep.json")]
#[test]
fn health_auto_export() {
    let path = public_file("apple/hae_steps_sleep.json");
    let scratch = Scratch::new();
    let report = scratch.import_paths(&[path]).unwrap();
    assert_eq!(report.files[0].format, "health-auto-export");
    assert_eq!(scratch.series(Metric::Steps), "2024-02-06 8421");
    assert_eq!(scratch.series(Metric::SleepMinutes), "2024-02-06 450, 2024-02-07 375");
    assert_eq!(scratch.series(Metric::HeartRate), "");
    assert_eq!((report.files[0].merged, skipped(&report)), (3, vec![(SkipReason::OtherKind, 2)]));
}

#[needs("fitbit")]
#[test]
fn a_fitbit_folder() {
    let path = public_file("fitbit");
    let (scratch, paths) = (Scratch::new(), [path]);
    let report = scratch.import_paths(&paths).unwrap();
    assert_eq!(
        scratch.series(Metric::RestingHeartRate),
        "2018-12-30 59, 2018-12-31 58, 2024-03-01 54, 2024-03-02 55"
    );
    assert_eq!(scratch.series(Metric::SleepMinutes), "2018-02-02 452, 2018-02-03 312");
    assert_eq!(scratch.series(Metric::Steps), "");
    assert_eq!(skipped(&report), [(SkipReason::OtherKind, 6)]);
    assert_eq!((report.files[0].ignored_members, warnings(&report).as_str()), (1, ""));
    assert!(!scratch.import_paths(&paths).unwrap().changed);
}

#[needs("health-connect/synthetic_reduced_schema.zip")]
#[test]
fn health_connect_with_a_reduced_schema() {
    let path = public_file("health-connect/synthetic_reduced_schema.zip");
    let (scratch, paths) = (Scratch::new(), [path]);
    let report = scratch.import_paths(&paths).unwrap();
    // Its resting rate rises by one each hour, from 60 to 10,059.
    assert_eq!(
        scratch.series(Metric::RestingHeartRate),
        "2026-08-01 66, 2026-08-02 84, 2026-08-03 108, 2026-08-04 132, 2026-08-05 156, \
         2026-08-06 180, 2026-08-07 196"
    );
    let nights: Vec<_> = (1..=30).map(|day| format!("2026-08-{day:02} 480")).collect();
    assert_eq!(scratch.series(Metric::SleepMinutes), nights.join(", "));
    assert_eq!((report.files[0].read, report.files[0].merged), (20_030, 171));
    assert_eq!(skipped(&report)[0], (SkipReason::OtherKind, 10_000));
    assert!(warnings(&report).contains("--time-zone"));
    assert!(!scratch.import_paths(&paths).unwrap().changed);
}
