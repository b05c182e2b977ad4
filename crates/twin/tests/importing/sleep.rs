//! Nights, naps and time in bed.

use twinmarket_protocol::Metric::SleepMinutes;

use crate::support::{Scratch, export, export_made, sleep};

fn minutes_of(records: &[String]) -> String {
    Scratch::with([export(records)]).series(SleepMinutes)
}

#[test]
fn overlapping_sources_count_once_on_the_day_the_night_ends() {
    let records = [
        sleep("Watch", "02 23:00", "03 06:00", "AsleepCore"),
        sleep("An app", "02 22:30", "03 05:00", "Asleep"),
    ];
    assert_eq!(minutes_of(&records), "2025-04-03 450");
}

#[test]
fn waking_before_midnight_does_not_split_a_night() {
    let records = [
        sleep("Watch", "02 22:00", "02 23:30", "AsleepDeep"),
        sleep("Watch", "02 23:30", "02 23:50", "Awake"),
        sleep("Watch", "02 23:50", "03 06:00", "AsleepREM"),
    ];
    assert_eq!(minutes_of(&records), "2025-04-03 460");
}

#[test]
fn a_nap_counts_for_its_own_day() {
    let records = [
        sleep("Watch", "02 23:00", "03 06:00", "AsleepCore"),
        sleep("Watch", "03 19:00", "03 19:40", "AsleepUnspecified"),
        sleep("Watch", "03 23:00", "04 05:00", "AsleepCore"),
    ];
    assert_eq!(minutes_of(&records), "2025-04-03 460, 2025-04-04 360");
}

#[test]
fn time_in_bed_counts_only_for_a_night_with_nothing_better() {
    let records = [
        sleep("iPhone", "02 22:00", "03 08:00", "InBed"),
        sleep("Watch", "03 00:00", "03 06:00", "AsleepCore"),
        sleep("iPhone", "03 23:00", "04 07:00", "InBed"),
        sleep("Watch", "04 14:00", "04 14:30", "AsleepCore"),
    ];
    assert_eq!(minutes_of(&records), "2025-04-03 360, 2025-04-04 510");
}

#[test]
fn a_night_when_the_clocks_change_has_its_real_length() {
    let night = sleep("Watch", "2025-03-29 23:00:00 +0100", "2025-03-30 07:00:00 +0200", "Asleep");
    assert_eq!(minutes_of(&[night]), "2025-03-30 420");
}

#[test]
fn a_newer_export_can_shorten_a_night() {
    let old = export_made("2025-04-04", &[sleep("Watch", "02 23:00", "03 09:00", "Asleep")]);
    let new = export_made("2025-04-05", &[sleep("Watch", "02 23:00", "03 06:00", "Asleep")]);
    for order in [[&old, &new], [&new, &old]] {
        assert_eq!(Scratch::with(order).series(SleepMinutes), "2025-04-03 420");
    }
}

#[test]
fn an_export_made_at_night_is_completed_by_the_next() {
    let scratch = Scratch::with([export(&[sleep("Watch", "02 22:00", "02 23:40", "AsleepCore")])]);
    assert_eq!(scratch.series(SleepMinutes), "2025-04-02 100");
    let rest = [
        sleep("Watch", "02 21:50", "03 06:10", "InBed"),
        sleep("Watch", "02 23:40", "03 06:00", "AsleepDeep"),
    ];
    let report = scratch.import(export_made("2025-06-02", &rest));
    assert_eq!(scratch.series(SleepMinutes), "2025-04-03 480");
    assert_eq!((report.days_added, report.days_changed), (1, 1));
}
