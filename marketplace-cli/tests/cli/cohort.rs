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
    let steps = home.json("relayer run --once --all")["cohorts"].clone();
    assert_eq!([0, 1, 2].map(|at| steps[at]["step"].clone()), ["seated", "enrolled", "enrolled"]);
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

#[test]
fn a_buyer_is_warned_refused_by_name_and_reads_a_table_as_json_and_csv() {
    let home = Home::with_listing();
    let terms = "--purpose research --aggregators first,second";
    let grant = format!("--to anyone --metrics steps {terms} --max-epsilon 4");
    for line in [
        "wallet new first",
        "wallet new second",
        "wallet new other",
        "twin import export.xml --account other",
        "twin profile --birth-date 1975-01-01 --sex female --account other",
        "listing create --price 1 --budget 5 --account other",
        &format!("consent grant 1 {grant} --account owner"),
        &format!("consent grant 2 {grant} --features age,sex --account other"),
    ] {
        home.json(line);
    }
    let rest = format!(
        "--from 2025-04-01 --to 2025-04-30 --price 1.5 --epsilon 4 --min-size 2 --max-size 2 {terms} --account buyer"
    );
    for (question, status, words) in [
        ("--mean steps --clamp 9:1", 1, "ReversedClamp"),
        ("--share steps --at-least 40001", 1, "OutsideRange"),
        ("--count steps --by age:60,40", 1, "EdgesOutOfOrder"),
        ("--histogram steps --bins 32 --by sex --by age:40,60", 1, "TableTooLarge"),
        ("--count steps --by age:40 --by age:60", 1, "at most once"),
        ("--count steps --by age", 2, "age:40,60"),
        ("--count steps --by height:3", 2, "a metric is one of"),
        ("--share steps", 2, "--at-least"),
    ] {
        home.assert_fails(&format!("cohort offer {question} {rest}"), status, &[words]);
    }
    assert_eq!(home.json("cohort list"), json!([]));

    let ask = format!("--mean steps --by sex --by age:40,60 {rest}");
    let quote =
        |ask: &str| pick(&home.json(&format!("cohort quote {ask}")), &["eligible", "informative"]);
    assert_eq!(quote(&format!("--mean steps {rest}")), json!([2, false]));
    assert_eq!(quote(&format!("--mean steps --attester first {rest}")), json!([0, false]));
    assert_eq!(quote(&ask.replace("size 2", "size 600")), json!([1, true]));
    assert_says(
        &home.text(&format!("cohort quote {ask}")),
        &["tells nothing", "even if those are fewer", "eligible now have 1"],
    );

    for (more, words) in [
        ("--features age --kinds cohort", "Add `table` to --kinds"),
        ("--models 1 --kinds table,band", "name --features"),
    ] {
        home.assert_fails(&format!("consent grant 1 {grant} {more} --account owner"), 1, &[words]);
    }
    let tables = home.text(&format!("consent grant 1 {grant} --features age,sex --account owner"));
    assert_says(&tables, &["in groups by those metrics or age or sex"]);
    let offered = home.command(&format!("cohort offer {ask}")).output().unwrap();
    assert_says(&String::from_utf8_lossy(&offered.stderr), &["tells nothing"]);
    assert_says(&succeeded(offered), &["mean of steps by sex and age (cut at 40, 60)"]);
    home.assert_fails("cohort collect 1 --out table.csv --account buyer", 1, &["has no answer"]);

    let aggregate = || {
        ["first", "second"]
            .map(|name| home.json(&format!("cohort aggregate 1 --once --account {name}")))
    };
    aggregate();
    home.json("relayer run --once --all");
    aggregate();
    aggregate();
    let groups =
        home.json("cohort collect 1 --out table.csv --account buyer")["answer"]["groups"].clone();
    let labels = [0, 1, 6, 11].map(|at| pick(&groups[at], &["sex", "age"]));
    assert_eq!(
        json!(labels),
        json!([["female", [null, 40]], ["female", [40, 60]], ["male", [60, null]], [null, null]])
    );
    let csv = fs::read_to_string(home.0.path().join("table.csv")).unwrap();
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!((lines[0], lines.len()), ("sex,age_from,age_below,count,value,low,high", 13));
    for (group, line) in groups.as_array().unwrap().iter().zip(&lines[1..]) {
        let [count, value, low, high] =
            [&group["count"], &group["value"], &group["interval"][0], &group["interval"][1]]
                .map(|it| it.as_f64());
        let written = line.split(',').skip(3).map(|it| it.parse::<f64>().ok());
        let rounded = |number: Option<f64>| number.map(|it| (it * 1e3).round());
        assert!(written.map(rounded).eq([count, value, low, high].map(rounded)), "{csv}");
        assert_eq!(value.is_none(), [low, high] == [Some(0.0), Some(40_000.0)], "{group}");
    }
    assert!(lines[2].starts_with("female,40,60,"), "{csv}");
    assert_says(
        &home.text("cohort collect 1 --account buyer"),
        &["40 to under 60", "tells nothing"],
    );
    assert_says(
        &home.text("audit log"),
        &["a seat under grant", "its table is the mean of steps by sex"],
    );
    assert_eq!(home.json("audit verify")["ok"], true);
}
