//! Days, quality and model features.

use serde_json::json;
use twinmarket_protocol::Feature;

use crate::support::{Scratch, export, me, pulse, resting, sleep, steps, window};

fn walk(date: &str, count: i32) -> String {
    steps("Watch", &format!("{date} 09:00:00 +0000"), &format!("{date} 10:00:00 +0000"), count)
}

#[test]
fn an_empty_twin_has_an_empty_timeline() {
    let (timeline, year) = (Scratch::new().timeline(), window("2024-01-01", "2024-12-31"));
    assert_eq!((timeline.days().len(), timeline.span()), (0, None));
    assert_eq!((timeline.quality(year).score(), timeline.feature(Feature::Steps, year)), (0, None));
}

#[test]
fn days_come_in_order_unclamped_and_with_nulls() {
    let records = [walk("2025-04-05", 55_000), resting("Watch", "08:00", "08:00", 58)];
    let timeline = Scratch::with([export(&records)]).timeline();
    assert_eq!(timeline.span(), Some(window("2025-04-03", "2025-04-05")));
    let mut days = serde_json::to_value(timeline.days().collect::<Vec<_>>()).unwrap();
    for day in days.as_array_mut().unwrap() {
        for later in "active_minutes hrv_sdnn hrv_rmssd weight systolic diastolic spo2 glucose gad7"
            .split(' ')
        {
            assert_eq!(day.as_object_mut().unwrap().remove(later), Some(json!(null)));
        }
    }
    assert_eq!(
        days,
        json!([
            {"date": "2025-04-03", "steps": null, "heart_rate": null, "resting_heart_rate": 58,
             "sleep_minutes": null, "mood": null, "phq9": null},
            {"date": "2025-04-05", "steps": 55_000, "heart_rate": null, "resting_heart_rate": null,
             "sleep_minutes": null, "mood": null, "phq9": null},
        ])
    );
}

#[test]
fn quality_follows_completeness() {
    let days = window("2024-01-01", "2024-12-31").days().map(|day| {
        let at = |time| format!("{day} {time}:00 +0000");
        walk(&day.to_string(), 5_000)
            + &pulse("Watch", &at("09:00"), 70)
            + &sleep("Watch", &at("00:10"), &at("07:00"), "AsleepCore")
    });
    let timeline = Scratch::with([export(&days.collect::<Vec<_>>())]).timeline();
    let score = |first, last| timeline.quality(window(first, last)).score();
    assert_eq!(score("2024-01-01", "2024-12-31"), 90);
    assert_eq!(score("2024-01-15", "2025-01-14"), 85);
    assert_eq!(score("2024-12-22", "2025-01-10"), 45);
    assert_eq!(score("2025-01-01", "2025-01-10"), 0);
}

#[test]
fn a_recent_mean_reads_the_last_thirty_days_of_the_window() {
    let records = [
        walk("2025-03-31", 9_000),
        walk("2025-04-01", 100),
        walk("2025-04-30", 201),
        walk("2025-05-01", 9_000),
    ];
    let timeline = Scratch::with([export(&records)]).timeline();
    let mean = |feature, first| timeline.feature(feature, window(first, "2025-04-30"));
    assert_eq!(mean(Feature::Steps, "2025-01-01"), Some(151));
    assert_eq!(mean(Feature::Steps, "2025-04-02"), Some(201));
    assert_eq!(mean(Feature::Mood, "2025-01-01"), None);
}

#[test]
fn age_and_sex_come_from_the_export() {
    let feature = |born, sex, feature, last| {
        Scratch::with([export(&[me(born, sex)])]).timeline().feature(feature, window(last, last))
    };
    assert_eq!(feature("1980-04-03", "Female", Feature::Age, "2025-04-02"), Some(44));
    assert_eq!(feature("1980-04-03", "Female", Feature::Age, "2025-04-03"), Some(45));
    assert_eq!(feature("1950-01-01", "Female", Feature::Sex, "2025-04-03"), Some(1));
    assert_eq!(feature("1950-01-01", "Male", Feature::Sex, "2025-04-03"), Some(0));
    assert_eq!(feature("1950-01-01", "Other", Feature::Sex, "2025-04-03"), None);
    assert_eq!(feature("1950-01-01", "Male", Feature::Incident, "2025-04-03"), None);
    for born in ["", "0001-01-01", "1980-13-01"] {
        assert_eq!(feature(born, "NotSet", Feature::Age, "2025-04-03"), None);
    }
}
