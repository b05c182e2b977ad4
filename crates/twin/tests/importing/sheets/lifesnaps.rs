//! LifeSnaps (Yfantidou et al. 2022, CC BY 4.0). The figures are worked out in tests/reference.

use twinmarket_protocol::{Measure, Metric};
use twinmarket_test_kit::{needs, public_file};

use crate::support::Scratch;

const FILE: &str = "cohort/lifesnaps_daily.csv";
const METRICS: [Metric; 5] = [
    Metric::Steps,
    Metric::HeartRate,
    Metric::RestingHeartRate,
    Metric::SleepMinutes,
    Metric::Mood,
];

#[needs("cohort/lifesnaps_daily.csv")]
#[test]
fn its_71_people_are_not_merged() {
    let path = public_file(FILE);
    let message = Scratch::new().import_paths(&[path]).unwrap_err().to_string();
    assert!(message.contains("71 people") && message.contains("--person"), "{message}");
}

#[needs("cohort/lifesnaps_daily.csv")]
#[test]
fn each_person_gets_their_own_days() {
    let path = public_file(FILE);
    // For each metric, the days that have it and the sum of their rounded values.
    let people = [
        ("1", [(70, 641_696), (69, 4_880), (70, 4_193), (63, 29_503), (42, 500)]),
        ("36", [(37, 288_051), (32, 2_458), (28, 1_759), (18, 7_295), (49, 817)]),
        ("71", [(71, 805_283), (71, 5_966), (70, 5_058), (66, 25_256), (7, -60)]),
    ];
    for (person, expected) in people {
        let scratch = Scratch::new();
        let paths = std::slice::from_ref(&path);
        let report =
            scratch.import_with(paths, |options| options.person = Some(person.into())).unwrap();
        assert_eq!(report.files[0].read, 25_235);
        let timeline = scratch.timeline();
        let found = METRICS.map(|metric| {
            let values: Vec<_> = timeline.days().filter_map(|day| day.get(metric)).collect();
            (values.len(), values.iter().sum::<i32>())
        });
        assert_eq!(found, expected, "person {person}");
    }
}

#[needs("cohort/lifesnaps_daily.csv")]
#[test]
fn its_variability_is_rmssd_and_its_lightly_active_minutes_are_no_exercise() {
    let scratch = Scratch::new();
    scratch
        .import_with(&[public_file(FILE)], |options| options.person = Some("11".into()))
        .unwrap();
    let measures = [Measure::HRV_RMSSD, Measure::SPO2, Measure::HRV_SDNN, Measure::ACTIVE_MINUTES];
    assert_eq!(measures.map(|one| scratch.tally(one)), [(87, 2_168), (87, 8_356), (0, 0), (0, 0)]);
}

#[needs("cohort/nhanes_2011_2014_phq9.csv")]
#[test]
fn a_survey_without_dates_is_told_so() {
    let path = public_file("cohort/nhanes_2011_2014_phq9.csv");
    let message = Scratch::new().import_paths(&[path]).unwrap_err().to_string();
    assert!(message.contains("no date column") && message.contains("\"pulse\""), "{message}");
}
