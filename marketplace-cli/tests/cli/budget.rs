//! `twin budget`.

use serde_json::{Value, json};

use crate::{
    home::Home,
    sale::{assert_says, pick, sell},
};

const BUDGET: &str = "twin budget --account owner";

fn left_in(budget: &Value, month: &str) -> Value {
    let months = budget["daily"]["months"].as_array().unwrap();
    months.iter().find(|it| it["month"] == month).unwrap()["epsilon_left"].clone()
}

#[test]
fn a_cap_turns_daily_only_with_a_yes_and_then_shows_each_month() {
    let home = Home::with_listing();
    sell(&home, "--count steps --from 2025-01-10 --to 2025-02-01 --epsilon 0.5");
    sell(&home, "--count steps --from 2025-04-01 --to 2025-04-03 --epsilon 1");
    let daily = format!("{BUDGET} --daily --cap 1.25");
    home.assert_fails(&daily, 1, &["ε = 1.25 about each day", "usual level", "--yes"]);
    let totals = |budget: &Value| pick(budget, &["cap", "epsilon_spent", "epsilon_left"]);
    let budget = home.json(BUDGET);
    assert_eq!((totals(&budget), &budget["daily"]), (json!([10.0, 1.5, 8.5]), &Value::Null));

    let budget = home.json(&format!("{daily} --yes"));
    assert_eq!(totals(&budget), json!([1.25, 1.0, 0.25]));
    let months = ["2025-01", "2025-02", "2025-03", "2025-04", "2025-05"];
    assert_eq!(months.map(|month| left_in(&budget, month)), [0.75, 0.75, 1.25, 0.25, 1.25]);
    assert_says(
        &home.text(&daily),
        &["daily cap of 1.25", "2025-01 to 2025-02  0.75", "2025-04             0.25", "age"],
    );

    assert_eq!(totals(&home.json(&format!("{BUDGET} --lifetime"))), json!([1.25, 1.5, 0.0]));
}

#[test]
fn a_restore_says_when_it_takes_a_daily_cap_away() {
    let home = Home::with_listing();
    home.json("twin backup lifetime.backup --account owner");
    home.json(&format!("{BUDGET} --daily --yes"));
    home.json("twin backup daily.backup --account owner");
    for (backup, stays_daily) in [("daily", true), ("lifetime", false)] {
        let restore = format!("twin restore {backup}.backup --yes --account owner");
        let said = String::from_utf8(home.command(&restore).output().unwrap().stderr).unwrap();
        assert_eq!(said.contains("twin budget --daily"), !stays_daily, "{said}");
        assert_eq!(home.json(BUDGET)["daily"].is_object(), stays_daily);
    }
}

#[test]
fn a_restore_with_no_ledger_says_which_cap_it_brings_back() {
    let home = Home::with_listing();
    home.json(&format!("{BUDGET} --daily --cap 20 --yes"));
    home.json("twin backup wide.backup --account owner");
    home.json(&format!("{BUDGET} --lifetime --cap 5"));
    std::fs::remove_file(home.0.path().join("home/accounts/owner/twin/ledger")).unwrap();
    let restored = home.command("twin restore wide.backup --yes --account owner").output().unwrap();
    assert_says(&String::from_utf8(restored.stderr).unwrap(), &["ε = 20 for each day"]);
}

#[test]
fn a_spent_cap_on_delta_is_named_to_the_owner() {
    let home = Home::with_listing();
    for senseless in ["-1e-5", "2", "nan"] {
        let line = format!("{BUDGET} --cap 3 --delta-cap {senseless}");
        home.assert_fails(&line, 1, &["δ", "from 0 to 1"]);
    }
    assert_says(&home.text(&format!("{BUDGET} --delta-cap 1e-13")), &["δ: 0.0e0 of 1e-13"]);
    home.json("offer make 1 --count steps --purpose research --account buyer");
    let pass = home.command("relayer run --once --account owner").output().unwrap();
    assert_says(&String::from_utf8(pass.stderr).unwrap(), &["order 1", "--delta-cap"]);
    assert_eq!(home.json("offer collect 1 --account buyer")["reason"], "no-budget");
}

#[test]
fn a_scheduled_snapshot_shows_the_date_of_its_quality() {
    let home = Home::with_listing();
    assert_eq!(home.json("listing show 1")["quality_date"], Value::Null);
    home.json("listing schedule 1 --every 1d --account owner");
    crate::releases::wait_days(&home, 2);
    assert_eq!(home.json("relayer run --once --account owner")["refreshed"], json!([1]));
    assert_says(&home.text("listing show 1"), &["as of 2025-04-03"]);
    assert_says(&home.text("listing list"), &["AS OF", "2025-04-03"]);
}
