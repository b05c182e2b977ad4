//! `demo`.

use std::fs;

use twinmarket_test_kit::{public_file, slow};

use crate::home::{Home, succeeded};

#[test]
fn with_no_file_it_makes_a_sample_and_leaves_nothing_behind() {
    let home = Home::empty();
    let mut command = home.command("demo --json");
    command.env_remove("TWINMARKET_PASSWORD").env("TMPDIR", home.0.path());
    let result: serde_json::Value =
        serde_json::from_str(&succeeded(command.output().unwrap())).unwrap();

    // Some of a month's days, to within three. The noise passes 15 once in six million runs.
    let [value, low, high] = ["/value", "/interval/0", "/interval/1"]
        .map(|field| result["sale"]["answer"].pointer(field).unwrap().as_f64().unwrap());
    assert!((-15.0..=46.0).contains(&value) && value - low <= 3.0 && high - value <= 3.0);
    assert!(result["sale"]["query"].as_str().unwrap().contains("steps of at least 7000"));
    assert_eq!(result["listing"]["budget_per_month"], 5.0);
    assert_eq!(result["sale"]["price"], "1.2");
    assert_eq!(result["refusal"], "GrantRevoked");
    assert_eq!((&result["audit"]["ok"], &result["audit"]["sales"]), (&true.into(), &2.into()));
    assert_eq!(
        (&result["model"]["epsilon"], &result["audit"]["rounds_recomputed"]),
        (&2.0.into(), &8.into())
    );
    assert!(
        ["low", "medium", "high"].contains(&result["risk"]["answer"]["band"].as_str().unwrap())
    );
    assert_eq!(result["cohort"]["size"], 80);
    assert_eq!(result["cohort"]["answer"]["groups"][0]["age"], serde_json::json!([null, 50]));
    assert!(result["cohort"]["caution"].is_null());
    assert_eq!(fs::read_dir(home.0.path()).unwrap().count(), 0);
}

#[slow("apple/v3_real_2017_multisource.xml", "cohort/nhanes_2011_2014_phq9.csv")]
#[test]
fn it_tells_the_whole_story_of_a_real_export_and_a_real_survey() {
    let export = public_file("apple/v3_real_2017_multisource.xml");
    let survey = public_file("cohort/nhanes_2011_2014_phq9.csv");
    let story =
        succeeded(Home::empty().command("demo --survey").args([survey, export]).output().unwrap());

    let mut rest = story.as_str();
    for step in [
        "190 with steps",
        "to 2017-11-06",
        "days of 2017-10",
        "±3 days",
        "escrow",
        "pays the owner 0.98",
        "95% interval",
        "GrantRevoked",
        "the cohort's table",
        "10297 people at 29 sites",
        "proof of the inference",
        "in order",
    ] {
        rest = &rest
            [rest.find(step).unwrap_or_else(|| panic!("no {step:?} in its place in:\n{story}"))..];
    }
}

#[test]
fn a_bad_file_stops_it_before_the_story_starts() {
    let home = Home::empty();
    home.write("empty.xml", "<HealthData/>");
    home.assert_fails("demo nowhere.xml", 1, &["nowhere.xml"]);
    home.assert_fails("demo empty.xml", 1, &["no steps"]);
}
