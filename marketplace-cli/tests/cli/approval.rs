//! Offers that wait for their owner.

use serde_json::{Value, json};

use crate::{
    home::{Home, survey},
    sale::{assert_says, pick},
};

const RELAY: &str = "relayer run --once --pace 0s --account owner";
const OFFER: &str = "offer make 1 --mean mood --epsilon 0.5 --purpose underwriting --account buyer";

/// Order 1 waits under grant 2.
fn with_waiting_offer() -> Home {
    let home = Home::with_listing();
    home.json("consent grant 1 --to anyone --metrics mood --purpose underwriting --needs-approval --yes --account owner");
    assert_says(&home.text(OFFER), &["waits for the owner's approval", "offer cancel 1"]);
    home
}

/// What a command says on stderr, and then on stdout.
fn said(home: &Home, line: &str) -> String {
    let output = home.command(line).output().unwrap();
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    assert!(output.status.success(), "{text}");
    text
}

fn waiting(home: &Home, account: &str) -> Value {
    let rows = home.json(&format!("offer list --waiting --account {account}"));
    rows.as_array().unwrap().iter().map(|row| row["order"].clone()).collect()
}

/// The bound on a guess at ε = 0.5 is 62.2%.
const TERMS: &[&str] = &[
    "Who      buyer (0x",
    "your average mood from 2024-04-03 to 2025-04-03",
    "underwriting, which can raise your premium",
    "1 token, of which you get 0.98",
    "ε = 0.5, of the 5 that the listing has left",
    "any one day can become at most 63% sure",
    "Decide at least 5 minutes before",
];

#[test]
fn nothing_is_answered_until_the_owner_has_seen_the_terms_and_approved() {
    let home = with_waiting_offer();
    assert_eq!(home.json(&OFFER.replace("make", "quote"))["needs_approval"], true);
    home.json("offer make 1 --mean steps --purpose research --account buyer");
    assert_eq!((waiting(&home, "owner"), waiting(&home, "buyer")), (json!([1]), json!([])));
    let listed = home.text("offer list --account owner");
    assert_says(&listed, TERMS);
    assert!(listed.contains("offer approve 1") && !listed.contains("offer approve 2"), "{listed}");
    assert!(!home.text("offer list --account buyer").contains("offer approve"));
    home.assert_fails("offer approve 1 --account buyer", 1, &["[NotOwner]"]);
    home.assert_fails("offer approve 2 --account owner", 1, &["[AlreadyApproved]"]);
    home.assert_fails("offer approve 3 --account owner", 1, &["no such order"]);
    home.json("offer cancel 2 --account buyer");

    let collect =
        || pick(&home.json("offer collect 1 --account buyer"), &["state", "awaits_approval"]);
    home.text(RELAY);
    assert_eq!(collect(), json!(["offered", true]));

    let approved = said(&home, "offer approve 1 --account owner");
    assert_says(&approved, TERMS);
    assert_says(&approved, &["Approved order 1", "pays you 0.98 tokens"]);
    assert!(!approved.contains("warning"), "{approved}");
    assert_eq!((waiting(&home, "owner"), collect()), (json!([]), json!(["offered", false])));
    for state in ["confirmed", "settled"] {
        home.text(RELAY);
        assert_eq!(collect(), json!([state, false]));
    }
}

#[test]
fn declining_refunds_the_buyer_and_costs_no_privacy() {
    let home = with_waiting_offer();
    home.assert_fails("offer decline 1 --account buyer", 1, &["[NotRelayer]"]);
    let declined = said(&home, "offer decline 1 --account owner");
    assert_says(&declined, TERMS);
    assert_says(&declined, &["count of aborts", "Declined order 1", "refunded 1 token"]);

    assert_eq!(home.json("offer collect 1 --account buyer")["reason"], "declined");
    assert_eq!(pick(&home.json("listing show 1"), &["epsilon_left", "aborts"]), json!([5.0, 1]));
    home.assert_fails("offer approve 1 --account owner", 1, &["[AlreadyRefunded]"]);
    home.assert_fails("offer decline 1 --account owner", 1, &["[AlreadyRefunded]"]);
}

#[test]
fn an_approval_that_can_lead_to_no_sale_is_refused_or_warned_of() {
    let home = with_waiting_offer();
    home.json("twin budget --cap 0.3 --account owner");
    assert_says(&said(&home, "offer approve 1 --account owner"), &["cap leaves only ε = 0.3"]);

    home.json(&format!("{OFFER} --deadline 1h"));
    home.json(OFFER);
    let chain =
        twinmarket_embedded::EmbeddedChain::open(&home.0.path().join("home/chain")).unwrap();
    chain.advance_clock(std::time::Duration::from_secs(2 * 60 * 60)).unwrap();
    drop(chain);
    assert_eq!(waiting(&home, "owner"), json!([3]));
    home.assert_fails("offer approve 2 --account owner", 1, &["[DeadlinePassed]"]);

    home.json("consent revoke 2 --account owner");
    assert_eq!(waiting(&home, "owner"), json!([]));
    home.assert_fails("offer approve 3 --account owner", 1, &["[GrantRevoked]"]);
}

#[test]
fn an_offer_waits_no_longer_once_another_has_taken_the_last_sale() {
    let home = Home::with_listing();
    home.json("consent grant 1 --to anyone --metrics mood --purpose underwriting --needs-approval --max-sales 1 --yes --account owner");
    for line in [OFFER, OFFER, "offer approve 1 --account owner", RELAY] {
        home.json(line);
    }
    assert_eq!(waiting(&home, "owner"), json!([2]));
    home.json("offer collect 1 --account buyer");
    assert_eq!(waiting(&home, "owner"), json!([]));
    home.assert_fails("offer approve 2 --account owner", 1, &["[SaleLimitReached]"]);
}

#[test]
fn a_models_answer_is_about_the_whole_person_and_a_score_has_no_guarantee() {
    let home = Home::with_listing();
    home.write("survey.csv", survey(300));
    for line in [
        "federation simulate survey.csv --site site --label low --features steps,age --epsilon off --rounds 3",
        "consent grant 1 --to buyer --models 1 --kinds band,score --purpose research --needs-approval --yes --account owner",
        "offer make 1 --model 1 --detail band --purpose research --account buyer",
        "offer make 1 --model 1 --detail score --purpose research --account buyer",
    ] {
        home.json(line);
    }
    assert_says(
        &home.text("offer list --account owner"),
        &[
            "low, medium or high by model 1 (which reads your daily steps, age)",
            "guess about you can become at most 74% sure",
            "your risk score by model 1",
            "No guarantee. A score has no noise",
        ],
    );
}
