//! What the released program does: it starts each kind of work, and finishes none.

use std::fs;

use rusqlite::Connection;

use crate::{CONFIRMED, CREDITED, KEY_SENT, program::Program, relay};

const PAIR: &str = "--aggregators first,second";
const TERMS: &str = "--epsilon 8 --purpose research --account buyer";
const STUDY: &str = "\
features = ['steps']
hidden = 4
people = 600
largest_site = 300
min_reports = 2
round_seconds = 3600
epsilon = 2
[training]
rounds = 2
";

pub fn leave_work(released: &Program) {
    list_two_twins(released);
    sell_a_subscriptions_first_answer(released);
    for (order, question) in [
        (CREDITED, "--count steps --from 2025-04-01 --to 2025-04-10"),
        (KEY_SENT, "--count steps --from 2025-04-01 --to 2025-04-20"),
        (CONFIRMED, "--sum steps --from 2025-04-01 --to 2025-04-30"),
    ] {
        assert_eq!(released.json(&format!("offer make 1 {question} {TERMS}"))["order"], order);
    }
    released.json(&relay("owner"));
    start_a_cohort(released);
    start_a_round(released);
    leave_two_sales_unpaid(released);
    assert_eq!(released.collect(CONFIRMED)["state"], "confirmed");
}

/// Each has 20,000 steps on every day of April 2025.
fn list_two_twins(released: &Program) {
    let days = (1..=30).map(|day| format!("2025-04-{day:02},20000,3\n"));
    let table = "date,steps,phq9\n".to_owned() + &days.collect::<String>();
    fs::write(released.folder.join("days.csv"), table).unwrap();
    released.json("init");
    for account in ["owner", "other", "buyer", "first", "second"] {
        released.json(&format!("wallet new {account}"));
    }
    let grant = "--to anyone --metrics steps --purpose research --max-epsilon 8";
    for (listing, account) in [(1, "owner"), (2, "other")] {
        for line in [
            "twin import days.csv",
            "twin budget --cap 60 --yes",
            "listing create --price 1 --budget 50",
            &format!("consent grant {listing} {grant} {PAIR}"),
            &format!("consent grant {listing} {grant}"),
        ] {
            released.json(&format!("{line} --account {account}"));
        }
    }
}

fn sell_a_subscriptions_first_answer(released: &Program) {
    released.json(&format!("subscription start 2 --count steps --answers 2 --every 7d {TERMS}"));
    for state in ["confirmed", "settled"] {
        released.json(&relay("other"));
        let subscription = released.json("subscription collect 1 --account buyer");
        assert_eq!(subscription["orders"][0]["state"], state);
    }
}

/// Both twins have reported, and only one aggregator has checked their reports.
fn start_a_cohort(released: &Program) {
    let question = "--count steps --from 2025-04-01 --to 2025-04-30";
    released.json(&format!(
        "cohort offer {question} --price 1.5 --min-size 2 --max-size 2 {PAIR} {TERMS}"
    ));
    for aggregator in ["first", "second"] {
        released.json(&format!("cohort aggregate 1 --once --account {aggregator}"));
    }
    for account in ["owner", "other"] {
        let pass = released.json(&relay(account));
        assert_eq!(pass["cohorts"][0]["step"], "enrolled");
    }
    assert_eq!(released.json("cohort aggregate 1 --once --account first")["state"], "open");
}

/// Only one twin has reported, so the round will add up reports from both programs.
fn start_a_round(released: &Program) {
    fs::write(released.folder.join("study.toml"), STUDY).unwrap();
    for line in [
        &format!("federation create study.toml {PAIR} --invite owner,other --account buyer"),
        &format!("federation join 1 {PAIR} --epsilon 2 --account owner"),
        &format!("federation join 1 {PAIR} --epsilon 2 --account other"),
        "federation aggregate 1 --once --account first",
        "federation aggregate 1 --once --account second",
        "federation coordinate 1 --once --account buyer",
    ] {
        released.json(line);
    }
    let trained = released.json("federation train 1 --once --account owner");
    assert_eq!(trained["steps"][0]["step"], "reported");
}

/// A relayer settles in one block and pays the owner in the next. The chain stops before each.
fn leave_two_sales_unpaid(released: &Program) {
    assert_eq!(released.collect(CREDITED)["state"], "confirmed");
    relay_until_the_chain_stops(released, 1);
    assert_eq!(released.credit("owner"), "0.98");

    let spent = released.epsilon_spent("owner");
    assert_eq!(released.collect(KEY_SENT)["state"], "confirmed");
    relay_until_the_chain_stops(released, 0);
    assert_eq!(released.collect(KEY_SENT)["state"], "confirmed");
    assert_eq!(released.kept_settlements(), 1);
    assert!((released.epsilon_spent("owner") - spent - 8.0).abs() < 1e-9);
}

/// Runs a pass on a chain that stores only so many more blocks, and then mends the chain.
fn relay_until_the_chain_stops(released: &Program, blocks: u32) {
    let chain = Connection::open(released.chain().join("chain.sqlite")).unwrap();
    let newest: u32 =
        chain.query_row("SELECT max(number) FROM blocks", [], |row| row.get(0)).unwrap();
    let stop = format!(
        "CREATE TRIGGER stop BEFORE INSERT ON blocks WHEN NEW.number > {newest} + {blocks}
         BEGIN SELECT RAISE(ABORT, 'the chain has stopped'); END"
    );
    chain.execute_batch(&stop).unwrap();
    assert_eq!(released.output(&relay("owner")).status.code(), Some(1));
    chain.execute_batch("DROP TRIGGER stop").unwrap();
}
