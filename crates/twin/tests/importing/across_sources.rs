//! The same day from files of different kinds counts once, in either order.

use twinmarket_protocol::Metric::{self, SleepMinutes, Steps};

use crate::support::{Scratch, export, sleep, steps};

fn merged(metric: Metric, one: &str, other: &str) -> String {
    let series = Scratch::with([one, other]).series(metric);
    assert_eq!(Scratch::with([other, one]).series(metric), series);
    series
}

#[test]
fn a_clinics_count_at_an_instant_is_not_added_to_a_watchs() {
    let watch =
        export(&[steps("Watch", "08:00", "09:00", 3_000), steps("Watch", "12:00", "13:00", 2_000)]);
    let clinic = |count: u32| {
        format!(
            r#"{{"resourceType": "Observation", "status": "final", "effectiveDateTime": "2025-04-03T21:00:00Z",
                "code": {{"coding": [{{"system": "http://loinc.org", "code": "55423-8"}}]}},
                "valueQuantity": {{"value": {count}}}}}"#
        )
    };
    assert_eq!(merged(Steps, &watch, &clinic(5_000)), "2025-04-03 5000");
    assert_eq!(merged(Steps, &watch, &clinic(5_400)), "2025-04-03 5400");
}

#[test]
fn a_tables_night_belongs_to_the_day_on_which_it_ends() {
    let table = "Start Time,End Time,Minutes Asleep\n2025-04-02 11:00PM,2025-04-03 7:00AM,420\n";
    let watch = export(&[sleep("Watch", "02 23:30", "03 06:30", "AsleepCore")]);
    assert_eq!(merged(SleepMinutes, table, &watch), "2025-04-03 420");
}

#[test]
fn a_zero_from_an_unworn_tracker_wipes_no_total() {
    let (worn, unworn) =
        ("date,steps\n2025-04-03,9000\n", "date,steps\n2025-04-03,0\n2025-04-04,0\n");
    assert_eq!(merged(Steps, worn, unworn), "2025-04-03 9000, 2025-04-04 0");
}

#[test]
fn a_column_map_applies_to_the_tables_that_have_the_column() {
    let scratch = Scratch::new();
    let paths = [
        scratch.file("a.csv", "full_date,date,walked\n2025-04-01,April 1,100\n"),
        scratch
            .file("b.csv", "id,date,steps\n1,2025-04-02,200\n2,2025-04-03,300\n3,2025-04-04,400\n"),
    ];
    scratch
        .import_with(&paths, |options| options.map = vec![("steps".into(), "walked".into())])
        .unwrap();
    assert_eq!(
        scratch.series(Steps),
        "2025-04-01 100, 2025-04-02 200, 2025-04-03 300, 2025-04-04 400"
    );
}

#[test]
fn a_second_person_from_one_table_draws_a_warning() {
    let scratch = Scratch::new();
    let paths =
        [scratch.file("all.csv", "person,date,steps\na,2025-04-01,100\nb,2025-04-02,200\n")];
    let warnings = |person: &str| {
        let report = scratch.import_with(&paths, |options| options.person = Some(person.into()));
        report.unwrap().files.remove(0).warnings
    };
    assert!(warnings("a").is_empty() && warnings("a").is_empty());
    assert!(warnings("b")[0].contains("another person"));
}
