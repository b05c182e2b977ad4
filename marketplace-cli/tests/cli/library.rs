//! A Rust program that uses `twinmarket_app`, beside the command line in the same home.

#[path = "../../../examples/buy.rs"]
#[expect(dead_code, reason = "its `main` reads this process's environment")]
mod example;

use std::process::Stdio;

use serde_json::{json, to_value};
use twinmarket_app::{
    App, Unattended,
    audit::Filter,
    buying::{Ask, Question},
    consent::Consent,
    protocol::{
        Address, Day, Detail, Epsilon, Feature, FederationId, ListingId, Metric, ModelId, Period,
        Purpose, Refusal, Set, Statistic,
    },
    refusal,
    subscription::Plan,
};

use crate::home::{Home, PASSWORD, Running, files};

fn open(home: &Home, account: &str, dialog: Unattended) -> App {
    App::new(Some(home.0.path().join("home")), dialog).unwrap().acting_as(account)
}

fn unlocked(home: &Home, account: &str) -> App {
    open(home, account, Unattended::with_password(PASSWORD.into()))
}

#[tokio::test]
async fn the_example_buys_the_answer_that_the_command_line_then_shows() {
    let home = Home::with_listing();
    home.json("consent grant 1 --to buyer --metrics steps --purpose actuarial --account owner");
    let mut relayer = home.command("relayer run --pace 0s --account owner");
    let _relayer = Running(relayer.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());

    let steps = example::mean_steps(&unlocked(&home, "buyer")).await.unwrap();

    let order = home.json("offer collect 1 --account buyer");
    assert_eq!((&order["state"], &order["price"]), (&json!("settled"), &json!("1")));
    assert_eq!(order["answer"], to_value(steps).unwrap());
}

#[tokio::test]
async fn a_program_is_told_the_contracts_refusal_by_name() {
    let home = Home::with_listing();
    let question = Question::Aggregate(Statistic::Mean, Metric::Mood);
    let ask = Ask::new(ListingId(1), question, Epsilon::ONE, Purpose::Research);
    let buyer = unlocked(&home, "buyer");

    let error = buyer.offer(&ask).await.unwrap_err();
    assert_eq!(refusal(&error), Some(Refusal::MetricNotGranted));
    let error = buyer.delist(ListingId(1)).await.unwrap_err();
    assert_eq!(refusal(&error), Some(Refusal::NotOwner));
}

#[tokio::test]
async fn a_program_cannot_allow_underwriting_or_erase_a_twin_with_nobody_to_agree() {
    let home = Home::with_listing();
    let owner = unlocked(&home, "owner");
    let before = files(home.0.path());
    let mut consent = Consent::new(ListingId(1), None, vec![Purpose::Underwriting]);
    consent.metrics = vec![Metric::Steps.into()];

    let error = owner.grant(consent).await.unwrap_err().to_string();
    assert!(error.contains("raise your premium") && error.contains("Nothing was done"), "{error}");
    let error = owner.erase_twin().await.unwrap_err().to_string();
    assert!(error.contains("destroys the twin") && error.contains("Nothing was done"), "{error}");
    assert!(files(home.0.path()) == before);
}

#[tokio::test]
async fn what_the_command_line_would_not_parse_is_refused_to_a_program_too() {
    let home = Home::with_listing();
    let owner = unlocked(&home, "owner");
    let before = files(home.0.path());
    let grant = async |change: fn(&mut Consent)| {
        let mut consent = Consent::new(ListingId(1), None, vec![Purpose::Research]);
        consent.metrics = vec![Metric::Steps.into()];
        consent.aggregators = Some([Address([1; 20]), Address([2; 20])]);
        change(&mut consent);
        owner.grant(consent).await.err()
    };
    let question = Question::Model(ModelId(1), Detail::Band);
    let mut dated = Ask::new(ListingId(1), question, Epsilon::ONE, Purpose::Research);
    dated.from = Some(Day::MIN);
    let mut attested = dated;
    attested.attester = Some(Address([1; 20]));
    let mut by_listing = Filter::default();
    by_listing.listing = Some(ListingId(1));
    let out = home.0.path().join("request");
    let request = owner.request_attestation(ListingId(1), Set::EMPTY, &out, || unreachable!());

    for (error, cause) in [
        (grant(|it| it.needs_approval = true).await, "cannot wait for the owner's approval"),
        (grant(|it| it.metrics.clear()).await, "needs a metric"),
        (grant(|it| it.features = vec![Feature::Steps]).await, "need a model"),
        (owner.quote(&dated).await.err(), "takes no dates"),
        (owner.subscribe(&attested, Plan::new(2, Period::Seconds(60))).await.err(), "an attester"),
        (owner.log(Some(FederationId(1)), &by_listing).await.err(), "has no listing"),
        (request.await.err(), "Name a metric"),
        (owner.log_by_hand(None, None, None).err(), "Give a mood"),
    ] {
        let error = error.expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(files(home.0.path()) == before);
}

#[test]
fn an_unlocked_account_lends_its_keys_to_no_other() {
    let home = Home::with_listing();
    let owner = unlocked(&home, "owner");
    owner.unlock().unwrap();
    let owner = owner.with_dialog(Unattended::default());
    assert_eq!(owner.twin_summary().unwrap().days, 2);

    for other in [owner.acting_as("buyer"), owner.locked()] {
        let error = other.twin_summary().err().unwrap().to_string();
        assert!(error.contains("is locked"), "{error}");
    }
}
