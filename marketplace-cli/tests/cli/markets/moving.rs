//! `listing move`.

use super::*;
use crate::releases::{released_home, wait_days};

const MOVE: &str = "listing move 1 --account owner";

#[test]
fn the_released_home_upgrades_and_sells_from_a_listing_that_has_moved() {
    let home = released_home();
    // Past the end of every grant that it has.
    wait_days(&home, 1_000);
    home.json(&format!("consent grant 1 {GRANT} --max-sales 7"));
    let before = home.json("listing show 1");
    let spent = home.json("twin budget --account owner")["epsilon_spent"].clone();
    assert_eq!(home.json("market upgrade --account buyer")["deployed"], true);
    home.assert_fails("listing move 1 --account other", 1, &["[NotOwner]"]);
    home.assert_fails("listing move 9 --account owner", 1, &["[UnknownListing]"]);

    let moved = home.json(MOVE);
    let kept =
        ["owner", "from", "to", "quality", "price", "budget", "epsilon_left", "sales", "aborts"];
    assert_eq!(pick(&moved, &kept), pick(&before, &kept));
    assert_eq!(moved["carried"], json!([{ "previous": 5, "grant": 1 }]));
    let terms = ["to", "metrics", "kinds", "purposes", "max_epsilon", "max_sales", "expires"];
    assert_eq!(pick(&moved["grants"][0], &terms), pick(&before["grants"][0], &terms));
    assert_eq!(home.json("listing show 1 --on-market 1")["state"], "delisted");
    assert_eq!(home.json("twin budget --account owner")["epsilon_spent"], spent);

    assert_eq!(home.json("listing move 2 --account owner")["listing"], 2);
    assert_eq!(home.json("relayer run --once --account owner")["refreshed"], json!([]));
    wait_days(&home, 1);
    assert_eq!(home.json("relayer run --once --account owner")["refreshed"], json!([2]));

    sell(&home, "--count steps --epsilon 0.5 --yes");
    assert_eq!(home.json("listing show 1")["sales"], before["sales"].as_u64().unwrap() + 1);
    assert_eq!(home.json("audit receipt receipt.json")["ok"], true);
    let earlier = home.json("offer collect 1 --on-market 1 --account buyer");
    assert_eq!(earlier["query"], "mean of steps, 2024-04-03 to 2025-04-03");
    assert_eq!(home.json("cohort collect 1 --account buyer")["size"], 2);
    for market in [1, 2] {
        assert_eq!(home.json(&format!("audit verify --on-market {market}"))["faults"], json!([]));
    }
}

#[test]
fn a_move_that_stops_after_every_step_grants_each_once_and_heeds_revocations() {
    let home = with_successor();
    for sales in 2..=5 {
        home.json(&format!("consent grant 1 {GRANT} --max-sales {sales} --expires-in {sales}d"));
    }
    home.json(&format!("consent grant 1 {GRANT} --max-sales 1 --expires-in 9d"));
    sell(&home, "--count steps --grant 6 --yes");
    home.json("consent revoke 2 --account owner");
    home.json("market upgrade");
    let copies = || {
        let grants = home.json("consent list --account owner --on-market 2");
        json!([column(&grants, "max_sales"), column(&grants, "state")])
    };

    assert!(!finishes_within(&home, 1, MOVE));
    assert_eq!(home.json("listing show 1 --on-market 1")["state"], "delisted");
    assert_eq!(home.json("listing list"), json!([]));
    for _ in ["the listing", "grant 1", "grant 3"] {
        assert!(!finishes_within(&home, 1, MOVE));
    }
    assert_eq!(copies(), json!([[100, 3], ["active", "active"]]));

    // One has its copy by now, and one has not.
    assert_says(
        &talk(&home, "consent revoke 3 --account owner"),
        &["market 1", "copy too: grant 2"],
    );
    home.json("consent revoke 4 --account owner");
    assert!(finishes_within(&home, 1, MOVE));
    assert_eq!(copies(), json!([[100, 3, 5], ["active", "revoked", "active"]]));

    home.json("consent revoke 1 --account owner");
    assert_says(&home.text(MOVE), &["already moved", "Nothing changed"]);
    assert_eq!(copies(), json!([[100, 3, 5], ["revoked", "revoked", "active"]]));
    assert_eq!(home.json("audit verify")["ok"], true);
}

#[test]
fn the_owner_is_asked_before_more_goes_on_sale_and_told_what_is_lost() {
    let home = with_successor();
    home.write("steps.csv", "date,steps\n2025-04-01,4000\n2025-04-03,12000\n");
    home.write("password", "between the two");
    let request = "--request-password-file password";
    for line in [
        &format!(
            "attestation request 1 --metrics steps --out request {request} --yes --account owner"
        ),
        &format!("attestation give steps.csv --request request {request} --account buyer"),
        "listing create --price 1 --budget 5 --to 2025-04-01 --account owner",
        "listing delist 2 --account owner",
        "twin log --phq9 12 --date 2025-04-02 --account owner",
        "twin log --phq9 12 --date 2025-04-09 --account owner",
        "market upgrade",
        "market list --account owner",
    ] {
        home.json(line);
    }

    home.assert_fails(MOVE, 1, &["phq9 on 1 day(s)", "attestation by", "--yes"]);
    let moved = home.json(&format!("{MOVE} --yes"));
    let attester = home.json("wallet balance buyer")["address"].clone();
    assert_eq!(pick(&moved, &["to", "attestations_lost"]), json!(["2025-04-03", [attester]]));
    // This brings the index up to date, so that the refusal changes no file.
    assert_eq!(home.json("market list --account owner")[0]["listings"], json!([]));
    home.assert_fails("listing move 2 --account owner", 1, &["had withdrawn", "--yes"]);
}

#[test]
fn a_revocation_that_is_cut_short_reaches_the_copy_when_run_again() {
    let home = with_successor();
    home.json("market upgrade");
    home.json(MOVE);
    let revoke = "consent revoke 1 --on-market 1 --account owner";
    let copy = || home.json("consent list --account owner")[0]["state"].clone();
    assert!(!finishes_within(&home, 1, revoke));
    assert_eq!(copy(), "active");
    assert_says(&talk(&home, revoke), &["copy too: grant 1"]);
    assert_eq!(copy(), "revoked");
    home.assert_fails(revoke, 1, &["[GrantRevoked]"]);
}

#[test]
fn a_listing_that_is_withdrawn_after_a_failed_move_is_not_listed_again_unasked() {
    let home = with_successor();
    home.json("market upgrade");
    assert!(!finishes_within(&home, 0, MOVE));
    home.json("listing delist 1 --account owner");
    // This brings the index up to date, so that the refusal changes no file.
    home.json("market list --account owner");
    home.assert_fails(MOVE, 1, &["had withdrawn", "--yes"]);
}

#[test]
fn a_subscription_stays_prepaid_until_its_buyer_collects_and_the_owner_is_told_so() {
    let home = with_successor();
    let ask = "1 --count steps --purpose research --yes --account buyer";
    home.json(&format!("subscription start {ask} --answers 3 --every 7d"));
    home.json("offer cancel 1 --account buyer");
    home.json("market upgrade");
    let told = talk(&home, MOVE);
    assert_says(&told, &["1 subscription(s)", "stays prepaid", "subscription end"]);
    assert!(!told.contains("refunded"), "{told}");

    let standing = || {
        let all = home.json("subscription list --on-market 1 --account buyer");
        pick(&all[0], &["state", "balance"])
    };
    assert_eq!(standing(), json!(["active", "2"]));
    wait_days(&home, 7);
    home.command("subscription collect 1 --account buyer").output().unwrap();
    assert_eq!(standing(), json!(["ended", "0"]));
}

#[test]
fn a_number_that_a_move_has_given_to_another_record_needs_its_market() {
    let home = with_successor();
    home.json("listing create --price 1 --budget 5 --account owner");
    home.json(&format!("consent grant 2 {GRANT}"));
    home.json("market upgrade");
    home.json("listing move 2 --account owner");
    home.json(MOVE);
    for line in ["consent revoke 2 --account owner", "listing delist 2 --account owner"] {
        home.assert_fails(line, 1, &["--on-market 1 or --on-market 2"]);
    }
    for line in ["audit log", "audit export --format fhir"] {
        assert_says(&talk(&home, line), &["leaves out the log of market 1"]);
    }
}
