//! Today's program finishes the work that a released one left under way.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod leaving;
mod program;
mod succeeding;

use std::{env, time::Duration};

use serde_json::{Value, json};
use twinmarket_embedded::EmbeddedChain;

use crate::program::Program;

/// The order that is settled, and whose price the market still owes the owner.
const CREDITED: u64 = 2;
/// The order whose key is charged to the ledger and sent, and never reached a block.
const KEY_SENT: u64 = 3;
/// The order that its buyer has confirmed, and that has no proof yet.
const CONFIRMED: u64 = 4;

#[test]
#[ignore = "needs a released program: run `cargo xtask release-test`"]
fn work_that_a_release_left_is_finished() {
    finish_what_is_left(false);
}

#[test]
#[ignore = "needs a released program: run `cargo xtask release-test`"]
fn it_is_finished_after_an_upgrade_too_and_then_a_listing_moves() {
    finish_what_is_left(true);
}

fn finish_what_is_left(upgrades_first: bool) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let path = env::var_os("TWINMARKET_RELEASED").expect("TWINMARKET_RELEASED names the program");
    let released = Program { path: path.into(), folder };
    let today = Program { path: env!("CARGO_BIN_EXE_twinmarket").into(), folder };

    leaving::leave_work(&released);
    if upgrades_first {
        assert_eq!(today.json("market upgrade")["deployed"], true);
    }
    let buyers_balance = released.balance("buyer");
    for account in ["owner", "other"] {
        assert_eq!(today.balance(account), released.balance(account));
        assert_eq!(today.epsilon_spent(account), released.epsilon_spent(account));
    }

    finish_the_orders(&today);
    finish_the_cohort(&today);
    finish_the_training(&today);
    finish_the_subscription(&today);

    // Three answers from one twin and two from the other, and the cohort, at ε = 8. Training is 2.
    assert_eq!(["owner", "other"].map(|account| today.epsilon_spent(account)), [34.0, 26.0]);
    // The buyer had paid for everything, so all that is left to them is the calls' fees.
    assert_near(today.balance("buyer"), buyers_balance, 0.1);
    assert_eq!(["owner", "other", "buyer"].map(|account| today.credit(account)), ["0"; 3]);
    let audit = today.json("audit verify --on-market 1");
    assert_eq!(
        ["ok", "faults", "sales", "volume", "rounds_recomputed"].map(|field| &audit[field]),
        [&json!(true), &json!([]), &json!(5), &json!("5"), &json!(2)]
    );
    if upgrades_first {
        succeeding::sell_on_both_markets(&released, &today);
    }
}

fn relay(account: &str) -> String {
    format!("relayer run --once --pace 0s --account {account}")
}

fn finish_the_orders(today: &Program) {
    let (balance, spent) = (today.balance("owner"), today.epsilon_spent("owner"));
    today.json(&relay("owner"));
    // Three sales at 1, less the market's 2%.
    assert_near(today.balance("owner"), balance + 2.94, 1e-9);
    // Only the confirmed order is new to the ledger.
    assert_near(today.epsilon_spent("owner"), spent + 8.0, 1e-9);
    assert_eq!(today.kept_settlements(), 0);

    assert_count(&today.collect(CREDITED), 10);
    assert_count(&today.collect(KEY_SENT), 20);
    // The noise has a scale of 40,000 / 8, and passes 20 scales twice in a billion runs.
    assert_near(answer(&today.collect(CONFIRMED)), 30.0 * 20_000.0, 20.0 * 5_000.0);
}

fn finish_the_cohort(today: &Program) {
    let aggregate = |account| today.json(&format!("cohort aggregate 1 --once --account {account}"));
    aggregate("second");
    assert_eq!(
        ["first", "second"].map(|account| aggregate(account)["state"].clone()),
        ["agreed"; 2]
    );
    for account in ["owner", "other"] {
        let balance = today.balance(account);
        today.json(&relay(account));
        // A place at 1.5, less the market's 2%.
        assert_near(today.balance(account), balance + 1.47, 1e-9);
    }
    // A count of two people is mostly noise. That both reports passed their checks says more.
    let cohort = today.json("cohort collect 1 --account buyer");
    assert_eq!(cohort["size"], 2);
    assert!((0.0..=2.0).contains(&cohort["answer"]["value"].as_f64().unwrap()), "{cohort}");
}

fn finish_the_training(today: &Program) {
    let parties = [
        ("train", "owner"),
        ("train", "other"),
        ("aggregate", "first"),
        ("aggregate", "second"),
        ("coordinate", "buyer"),
    ];
    let is_finished = (0..10).any(|_| {
        for (role, account) in parties {
            today.json(&format!("federation {role} 1 --once --account {account}"));
        }
        today.json("federation show 1")["model"] == 1
    });
    let federation = today.json("federation show 1");
    assert!(is_finished, "{federation}");
    let rounds = federation["history"].as_array().unwrap();
    assert_eq!(rounds.iter().map(|round| &round["reports"]).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(today.json("federation check 1 --round 1 --account owner")["included"], true);
}

fn finish_the_subscription(today: &Program) {
    let balance = today.balance("other");
    let week = Duration::from_secs(7 * 86_400);
    EmbeddedChain::open(&today.chain()).unwrap().advance_clock(week).unwrap();
    let collect = || today.json("subscription collect 1 --account buyer");
    assert_count(&collect()["orders"][0], 30);
    today.json(&relay("other"));
    collect();
    today.json(&relay("other"));

    let subscription = collect();
    assert_count(&subscription["orders"][0], 30);
    assert_eq!(subscription["orders"][0]["order"], 5);
    assert_eq!([&subscription["remaining"], &subscription["balance"]], [&json!(0), &json!("0")]);
    assert_near(today.balance("other"), balance + 0.98, 1e-9);
}

/// At ε = 8, a count's noise passes 2 less than once in ten billion runs.
#[track_caller]
fn assert_count(order: &Value, days: u32) {
    assert_near(answer(order), days.into(), 2.0);
}

#[track_caller]
fn answer(order: &Value) -> f64 {
    assert_eq!(order["state"], "settled", "{order}");
    order["answer"]["value"].as_f64().unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
