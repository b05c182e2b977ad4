//! How conditions merge, and the `incident` feature.

use serde_json::{Value, json};
use twinmarket_protocol::Feature;

use super::resources::*;
use crate::support::{Scratch, window};

fn incident(resource: Value) -> Option<i32> {
    twin_of([resource]).timeline().feature(Feature::Incident, window("2020-01-01", "2020-06-30"))
}

#[test]
fn the_newer_statement_wins_and_the_older_fills_its_gaps() {
    let old = with(asthma("2011-11-10", "resolved"), json!({"severity": concept("24484000")}));
    let files = [updated(old, "2020-01-01"), updated(asthma("2011", "active"), "2024-01-01")];
    let timeline = in_either_order(&files).timeline();
    assert_eq!(listed(&timeline), ["195967001 2011-11-10 active"]);
    assert_eq!(timeline.conditions()[0].severity.as_deref(), Some("severe"));
}

#[test]
fn without_a_date_a_statement_is_as_new_as_its_file() {
    let later = bundle([asthma("2011", "active"), pulse("a", 60)]);
    let scratch = in_either_order(&[asthma("2011", "resolved"), later]);
    assert_eq!(listed(&scratch.timeline()), ["195967001 2011 active"]);
    let tie = in_either_order(&[asthma("2011", "resolved"), asthma("2011", "active")]);
    assert_eq!(listed(&tie.timeline()), ["195967001 2011 resolved"]);
}

#[test]
fn episodes_stay_apart_and_a_vague_one_joins_the_last() {
    let undated = updated(asthma("", "inactive"), "2024-01-01");
    let scratch =
        in_either_order(&[asthma("2011-03", "resolved"), asthma("2015", "active"), undated]);
    assert_eq!(
        listed(&scratch.timeline()),
        ["195967001 2011-03 resolved", "195967001 2015 inactive"]
    );
}

#[test]
fn a_billing_code_or_a_name_finds_the_same_condition() {
    let icd = json!({"system": "urn:oid:2.16.840.1.113883.6.90", "code": "J45.909"});
    let snomed = json!({"system": SNOMED, "code": "195967001", "display": "Asthma"});
    let coded = |code| with(asthma("2011", "active"), json!({"code": code}));
    let files =
        [json!({"coding": [icd, snomed]}), json!({"coding": [icd]}), json!({"text": "ASTHMA"})];
    let timeline = in_either_order(&files.map(coded)).timeline();
    assert_eq!(listed(&timeline), ["195967001 2011 active"]);
    assert_eq!(timeline.conditions()[0].other_codes, ["http://hl7.org/fhir/sid/icd-10-cm|J45.909"]);

    let other = json!({"system": SNOMED, "code": "233678006"});
    let swapped = [json!({"coding": [snomed, other]}), json!({"coding": [other, snomed]})];
    assert_eq!(in_either_order(&swapped.map(coded)).timeline().conditions().len(), 1);
}

#[test]
fn a_refutation_removes_only_an_older_statement_of_its_episode() {
    let refuted = |onset, date| {
        updated(with(asthma(onset, ""), json!({"verificationStatus": concept("refuted")})), date)
    };
    let remaining = |refutation| {
        let files = [updated(asthma("2011", "active"), "2020-01-01"), refutation];
        in_either_order(&files).timeline().conditions().len()
    };
    assert_eq!(remaining(refuted("2011", "2021-01-01")), 0);
    assert_eq!(remaining(refuted("2011", "2019-01-01")), 1);
    assert_eq!(remaining(refuted("", "2021-01-01")), 1);
}

#[test]
fn a_code_and_a_text_that_disagree_are_both_kept() {
    let worded = |code, display, text| {
        let mut resource = condition(code, display, "2011", "active");
        resource["code"]["text"] = json!(text);
        resource
    };
    for (code, display, text) in [
        ("443165006", "Suicide attempt", None),
        ("82313006", "Osteoporotic fracture", None),
        ("195967001", "Asthma", Some("Migraine")),
    ] {
        let scratch = Scratch::new();
        let warning = warnings(&scratch.import(worded(code, display, text).to_string()));
        assert!(warning.contains("name different things"), "{code}");
        assert!(!warning.contains(code) && !warning.contains(display));
        let timeline = scratch.timeline();
        let kept = &timeline.conditions()[0];
        assert_eq!(
            [&kept.code, &kept.display, &kept.text].map(Option::as_deref),
            [Some(code), Some(display), text]
        );
    }
    let agreeing = worded("195967001", "Asthma (disorder)", Some("asthmatic since school"));
    assert_eq!(warnings(&Scratch::new().import(agreeing.to_string())), "");
}

#[test]
fn an_incident_is_a_listed_code_that_began_by_the_windows_end() {
    let attempt = |onset| condition("82313006", "Suicide attempt", onset, "resolved");
    assert_eq!(["2019", "2020-06-30", ""].map(attempt).map(incident), [Some(1); 3]);
    assert_eq!(incident(attempt("2020-07-01")), Some(0));
    assert_eq!(incident(asthma("2011", "active")), Some(0));
    assert_eq!(incident(pulse("a", 60)), None);
    assert_eq!(incident(condition("443165006", "Suicide attempt", "2019", "active")), None);

    let icd = |code| {
        let coding = json!({"system": "http://hl7.org/fhir/sid/icd-10-cm", "code": code});
        incident(with(attempt("2019"), json!({"code": {"coding": [coding]}})))
    };
    assert_eq!(
        ["T14.91XA", "Z91.51", "X78.1XXA", "T14.90", "X58"].map(icd),
        [1, 1, 1, 0, 0].map(Some)
    );
}

#[test]
fn a_name_cannot_steer_the_terminal_and_no_problem_is_no_condition() {
    let none = condition("160245001", "No current problems or disability", "", "active");
    let timeline = twin_of([none, condition("1", "\u{1b}[2JAsthma\n", "", "active")]).timeline();
    let names: Vec<_> = timeline.conditions().iter().map(|one| one.display.as_deref()).collect();
    assert_eq!(names, [Some("[2JAsthma")]);
}
