//! `cohort`.

use std::fs;

use serde_json::json;

use crate::{
    home::{Home, files, succeeded, tokens},
    sale::{assert_says, pick},
};

#[test]
fn two_owners_enrol_by_themselves_and_the_buyer_reads_a_histogram() {
    let home = Home::with_listing();
    let terms = "--purpose research --aggregators first,second";
    for line in [
        "wallet new first",
        "wallet new second",
        "wallet new other",
        "twin import export.xml --account other",
        "listing create --price 1 --budget 5 --account other",
        &format!("consent grant 1 --to anyone --metrics steps {terms} --account owner"),
        &format!("consent grant 2 --to anyone --metrics steps {terms} --account other"),
    ] {
        home.json(line);
    }
    home.assert_fails(
        "offer make 2 --mean steps --purpose research --account buyer",
        1,
        &["QueryKindNotGranted"],
    );
    let question = "--histogram steps --bins 4 --from 2025-04-01 --to 2025-04-30 --price 1.5";
    let offer = format!("{question} {terms} --account buyer --max-size 2 --min-size");
    home.assert_fails(&format!("cohort offer {offer} 3"), 1, &["InvalidCohort"]);
    home.assert_fails(
        &format!("cohort offer {offer} 2").replace(",second", ""),
        1,
        &["exactly two"],
    );
    assert_eq!(home.json(&format!("cohort quote {offer} 2"))["escrow"], "3");
    assert_eq!(
        pick(&home.json(&format!("cohort offer {offer} 2")), &["cohort", "state"]),
        json!([1, "open"])
    );

    let aggregate =
        |name| home.json(&format!("cohort aggregate 1 --once --account {name}"))["state"].clone();
    assert_eq!(["first", "second"].map(aggregate), ["open"; 2]);
    assert_eq!(home.json("relayer run --once --all")["cohorts"][1]["step"], "enrolled");
    home.assert_fails("cohort cancel 1 --account buyer", 1, &["open, with 2 enrolled"]);

    let warns_of_junk = |place: &str, line: &str| {
        let mut blobs = files(&home.0.path().join("home/chain/mailbox/cohorts")).into_keys();
        let genuine = blobs.find(|path| path.to_str().unwrap().contains(place)).unwrap();
        // The least name, so that it comes before the genuine blob.
        fs::write(genuine.with_file_name("00".repeat(32)), "junk").unwrap();
        let output = home.command(line).output().unwrap();
        let said = String::from_utf8(output.stderr.clone()).unwrap();
        assert_eq!(said.matches("warning: skipped cohorts/").count(), 1, "{said}");
        succeeded(output)
    };
    assert_eq!(aggregate("first"), "open");
    warns_of_junk("/checks/", "cohort aggregate 1 --once --account second");
    assert_eq!(["first", "second"].map(aggregate), ["agreed"; 2]);

    let owner = home.json("listing show 1")["owner"].as_str().unwrap()[2..].to_lowercase();
    assert_says(
        &warns_of_junk(&format!("/paths/{owner}/"), "relayer run --once --account owner"),
        &["earned 1.47", "histogram of steps"],
    );
    assert_eq!(home.json("cohort claim 1 --account other")["earned"], "1.47");
    let bins = home.json("cohort collect 1 --account buyer")["answer"]["bins"].clone();
    assert_eq!(bins[3]["range"], json!([30_000.0, 40_000.0]));
    assert!((996.9..997.0).contains(&tokens(&home.json("wallet balance buyer")["balance"])));
    assert_says(&home.text("audit access --owner owner"), &["You sent a report", "you are paid"]);
    assert_eq!(home.json("cohort list")[0]["size"], 2);
    assert_eq!(home.json("audit verify")["ok"], true);
}
