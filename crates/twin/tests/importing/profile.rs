//! What the owner states about themselves.

use twinmarket_protocol::Feature;

use crate::support::{Scratch, export_made, me, window};

fn facts(scratch: &Scratch) -> String {
    let person = scratch.timeline().person();
    format!("{} {}", person.birth_date.as_deref().unwrap_or("-"), person.sex.unwrap_or("-"))
}

#[test]
fn what_the_owner_states_stands_above_every_import_until_they_restate_it() {
    let scratch = Scratch::with([export_made("2025-01-01", &[me("1990-01-01", "Male")])]);
    scratch.twin.state_profile(Some("1964-06-21"), None).unwrap();
    assert_eq!(facts(&scratch), "1964-06-21 male");

    let report = scratch.import(export_made("2025-06-01", &[me("1990-01-01", "Female")]));
    assert!(report.files[0].warnings[0].contains("`twin profile`, which stands"));
    assert_eq!(facts(&scratch), "1964-06-21 female");
    let age = scratch.timeline().feature(Feature::Age, window("2025-01-01", "2025-06-20"));
    assert_eq!(age, Some(60));

    scratch.twin.state_profile(Some("1963"), Some("Other")).unwrap();
    assert_eq!(facts(&scratch), "1963 other");
}

#[test]
fn one_impossible_fact_records_neither() {
    let scratch = Scratch::new();
    for (born, sex, cause) in [
        ("1984-02-30", "male", "that exists"),
        ("03/04/1984", "male", "as 1984-06-21"),
        ("84-06-21", "male", "as 1984-06-21"),
        ("", "male", "that exists"),
        ("2999", "male", "in the future"),
        ("1899-12-31", "male", "before 1900"),
        ("1984", "x", "female, male or other"),
    ] {
        let error = scratch.twin.state_profile(Some(born), Some(sex)).unwrap_err().to_string();
        assert!(error.contains(cause), "{born}: {error}");
    }
    assert_eq!(facts(&scratch), "- -");
}
