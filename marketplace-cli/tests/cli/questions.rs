//! The insurer's questions, and what a buyer is told of their worth before and after paying.

use std::sync::LazyLock;

use jiff::{ToSpan, civil::date};
use serde_json::{Value, json};
use twinmarket_app::{
    App, Dialog, Result, SecretText,
    buying::{Ask, Question},
    protocol::{Epsilon, ListingId, Measure, Purpose, Rule},
};
use twinmarket_test_kit::Prepared;

use crate::home::{Home, PASSWORD};

const BUYER: &str = "--purpose research --account buyer";

/// Listing 1 has 200 days of steps, of which every fourth has 12,000 and the rest 6,000, and 8 days
/// of weight. It publishes both floors, has ε = 8 for each month, and grants every kind.
pub fn with_floors() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        let row = |day: i32| {
            let steps = if day % 4 == 0 { 12_000 } else { 6_000 };
            let weight = if day < 8 { "70" } else { "" };
            format!("{},{steps},{weight}\n", date(2025, 1, 1) + day.days())
        };
        let home = Home::initialised();
        home.write(
            "days.csv",
            (0..200).map(row).fold("date,steps,weight_kg\n".to_owned(), |all, row| all + &row),
        );
        home.prepared_by(&[
            "wallet new owner",
            "twin import days.csv",
            "listing create --price 1 --budget-per-month 8 --coverage steps,weight --yes",
            "consent grant 1 --to anyone --metrics steps,weight --kinds aggregates --max-epsilon 8 --purpose research",
            "wallet new buyer",
        ])
    });
    Home::copy_of(&PREPARED)
}

fn buy(home: &Home, question: &str) -> Value {
    let order = home.json(&format!("offer make 1 {question} {BUYER}"))["order"].clone();
    let [_, bought] = [(); 2].map(|()| {
        home.json("relayer run --once --pace 0s --account owner");
        home.json(&format!("offer collect {order} --account buyer"))
    });
    bought
}

fn quote(home: &Home, question: &str) -> Value {
    home.json(&format!("offer quote 1 {question} {BUYER}"))
}

#[test]
fn each_month_sells_an_answer_from_a_budget_of_its_own() {
    let home = with_floors();
    // January has 8 days of 12,000 steps, and February 7 among its 28. At ε = 8 the noise passes
    // either margin less than once in ten million runs.
    for (question, truth, margin) in [
        ("--count steps --at-least 7000 --from 2025-01-01 --to 2025-01-31", 8.0, 2.0),
        ("--points steps --tiers 5000:1,10000:3 --from 2025-02-01 --to 2025-02-28", 42.0, 6.0),
    ] {
        let bought = buy(&home, &format!("{question} --epsilon 8"));
        assert!((bought["answer"]["value"].as_f64().unwrap() - truth).abs() <= margin, "{bought}");
        assert_eq!(bought["caution"], Value::Null);
    }

    let listing = home.json("listing show 1");
    assert_eq!(listing["coverage"], json!({"steps": 180, "weight": 0}));
    let months = listing["months"].as_array().unwrap().iter();
    let spent: Vec<_> =
        months.filter(|it| it["epsilon_left"] == 0.0).map(|it| &it["month"]).collect();
    assert_eq!(spent, ["2025-01", "2025-02"]);
    home.assert_fails(
        &format!("offer make 1 --mean steps --from 2025-02-28 {BUYER}"),
        1,
        &["MonthExhausted"],
    );

    home.json("offer receipt 2 --out receipt.json --account buyer");
    assert!(
        home.text("audit receipt receipt.json").contains("a day earns 1 from 5000, 3 from 10000")
    );
    assert!(home.text("audit access --account owner").contains("steps reached 7000"));
    assert!(home.text("audit export --format fhir").contains("\"weight\""));
    assert_eq!(home.json("audit verify")["ok"], true);
}

#[test]
fn the_owner_who_approves_is_told_what_those_months_have_left() {
    let home = with_floors();
    buy(&home, "--count steps --from 2025-01-01 --to 2025-01-31 --epsilon 3");
    home.json("consent revoke 1 --account owner");
    home.json("consent grant 1 --to buyer --metrics steps --purpose research --needs-approval --account owner");
    home.json(&format!("offer make 1 --count steps --from 2025-01-20 --to 2025-02-10 {BUYER}"));
    let card = home.text("offer list --account owner");
    assert!(card.contains("ε = 1, of the 5 that the listing has left for those days"), "{card}");
}

#[test]
fn a_quote_counts_on_the_floor_and_suggests_a_clamp() {
    let home = with_floors();
    let (plain, clamped) =
        (quote(&home, "--mean steps"), quote(&home, "--mean steps --clamp 0:25000"));
    assert_eq!((&plain["informative"], &plain["days_counted"]), (&true.into(), &180.into()));
    assert_eq!(
        plain["suggestion"],
        json!({"clamp": "0:25000", "expected_error": clamped["expected_error"]})
    );
    let ratio =
        clamped["expected_error"].as_f64().unwrap() / plain["expected_error"].as_f64().unwrap();
    assert!((ratio - 25.0 / 40.0).abs() < 0.001, "{ratio}");

    // The floor could be met with no day of July, so the buyer is told that.
    let july = quote(&home, "--count steps --at-least 7000 --from 2025-07-01");
    assert_eq!((&july["expected_error"], &july["days_counted"]), (&3.0.into(), &0.into()));
    assert!(july["assumption"].as_str().unwrap().contains("steps on 0 of these 19 days"));

    let caution = quote(&home, "--mean steps --from 2025-07-01")["caution"].clone();
    let (_, if_full) = caution.as_str().unwrap().split_once("all of them, its error is ±").unwrap();
    let if_full: f64 = if_full.trim_end_matches('.').parse().unwrap();
    assert!(
        (if_full * 19.0 / 180.0 / plain["expected_error"].as_f64().unwrap() - 1.0).abs() < 0.01
    );

    assert_eq!(quote(&home, "--mean weight")["informative"], false);
    assert_eq!(quote(&home, "--count weight --at-most 80")["informative"], false);
    assert!(
        home.text(&format!("offer quote 1 --mean weight {BUYER}")).contains("can tell nothing")
    );
    let found =
        |filter: &str| home.json(&format!("listing list {filter}")).as_array().unwrap().len();
    assert_eq!(found("--metric steps --min-coverage 180"), 1);
    assert_eq!(found("--metric steps,weight --min-coverage 30"), 0);
    assert_eq!((found("--min-budget 8"), found("--min-budget 9")), (1, 0));
}

#[test]
fn with_no_floor_a_quote_says_what_it_assumes_and_an_empty_answer_says_that_it_is() {
    let home = Home::with_listing();
    let quoted = quote(&home, "--mean steps");
    assert_eq!((&quoted["informative"], &quoted["caution"]), (&Value::Null, &Value::Null));
    assert!(quoted["assumption"].as_str().unwrap().contains("no coverage of steps"));

    // Two days have data, so the count's noise would have to pass 12 for this to fail.
    assert!(
        buy(&home, "--mean steps")["caution"].as_str().unwrap().starts_with("This answer tells")
    );
    assert!(home.text("offer collect 1 --account buyer").contains("too few days with data"));
}

struct Declining;

impl Dialog for Declining {
    fn password(&self, _: &str) -> Result<SecretText> {
        Ok(PASSWORD.to_owned().into())
    }

    fn confirm(&self, caution: &str) -> Result<()> {
        Err(twinmarket_app::Error::msg(caution.to_owned()))
    }

    fn review(&self, notice: &str) -> Result<()> {
        self.confirm(notice)
    }
}

#[tokio::test]
async fn a_person_is_asked_before_paying_for_nothing_and_a_script_is_told() {
    let home = with_floors();
    let app = App::new(Some(home.0.path().join("home")), Declining).unwrap().acting_as("buyer");
    let ask = |measure| {
        let question = Question::Figure(measure, Rule::Mean(None));
        Ask::new(ListingId(1), question, Epsilon::ONE, Purpose::Research)
    };
    let stopped = app.offer(&ask(Measure::WEIGHT)).await.unwrap_err();
    assert!(stopped.to_string().contains("can tell nothing"), "{stopped}");
    assert_eq!(app.offer(&ask(Measure::STEPS)).await.unwrap().order.id.0, 1);

    let output = home.command(&format!("offer make 1 --mean weight {BUYER}")).output().unwrap();
    assert!(output.status.success());
    assert!(String::from_utf8(output.stderr).unwrap().contains("can tell nothing"));
}

#[test]
fn bad_terms_are_refused_by_name_and_change_nothing() {
    let home = Home::with_listing();
    for (question, code, words) in [
        ("--mean steps --clamp 25000:0", 1, "[ReversedClamp]"),
        ("--mean steps --clamp -5:100", 1, "from 0 to 40000. [OutsideRange]"),
        ("--count steps --at-least 40001", 1, "[OutsideRange]"),
        ("--count mood --at-most -101", 1, "from -100 to 100"),
        ("--points steps --tiers 10000:5,7000:3", 2, "[TiersOutOfOrder]"),
        ("--points steps --tiers 1:1,2:2,3:3,4:4", 2, "[InvalidTiers]"),
        ("--points steps --tiers 7000:-3", 2, "0 to 65535 points"),
        ("--points steps", 2, "--tiers"),
        ("--mean steps --clamp 7000", 2, "LOW:HIGH"),
        ("--mean steps --at-least 7000", 2, "cannot be used with"),
        ("--count steps --at-least 1 --at-most 2", 2, "cannot be used with"),
        ("--count steps --at-least 7000", 1, "[QueryKindNotGranted]"),
        ("--mean steps --clamp 0:25000", 1, "[QueryKindNotGranted]"),
        ("--mean glucose", 1, "[MetricNotGranted]"),
    ] {
        home.assert_fails(&format!("offer make 1 {question} {BUYER}"), code, &[words]);
    }
    for (line, code, words) in [
        ("listing create --price 1", 2, "--budget"),
        ("listing create --price 1 --budget 1 --budget-per-month 1", 2, "cannot be used with"),
        ("listing create --price 1 --budget-per-month 0 --yes", 1, "[InvalidBudget]"),
        ("listing create --price 1 --budget-per-month 1", 1, "--yes"),
        (
            "consent grant 1 --to anyone --metrics steps --kinds clamp --purpose research",
            1,
            "mean or a sum",
        ),
    ] {
        home.assert_fails(&format!("{line} --account owner"), code, &[words]);
    }
}
