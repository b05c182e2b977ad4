//! A sale made with the separate commands.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::home::{EXPORT, Home, Running, files, succeeded, tokens};

pub fn pick(object: &Value, fields: &[&str]) -> Value {
    fields.iter().map(|field| object[field].clone()).collect()
}

pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

/// Takes a question about listing 1, for research, from its offer to its settlement.
pub fn sell(home: &Home, question: &str) {
    let offer = home.json(&format!("offer make 1 {question} --purpose research --account buyer"));
    let relay = || home.json("relayer run --once --pace 0s --account owner");
    relay();
    home.json(&format!("offer collect {} --account buyer", offer["order"]));
    assert_eq!(relay()["orders"][0]["step"], "settled");
}

#[test]
fn step_by_step() {
    let home = Home::with_listing();
    let day = json!({
        "date": "2025-04-03", "steps": 12000, "heart_rate": null, "resting_heart_rate": null,
        "sleep_minutes": null, "mood": null, "phq9": null, "active_minutes": null, "hrv_sdnn": null,
        "hrv_rmssd": null, "weight": null, "systolic": null, "diastolic": null, "spo2": null,
        "glucose": null, "gad7": null,
    });
    assert_eq!(home.json("twin days --account owner")[1], day);
    let balance = || tokens(&home.json("wallet balance --account owner")["balance"]);
    let before = balance();

    let ask = "1 --sum steps --from 2025-04-01 --to 2025-04-03 --epsilon 0.5 --purpose research --account buyer";
    let quote = home.json(&format!("offer quote {ask}"));
    assert_eq!(quote["price"], "1");
    // Laplace noise of scale 40,000 / 0.5 is within ln 20 scales 95% of the time.
    assert!((quote["expected_error"].as_f64().unwrap() - 80_000.0 * 20_f64.ln()).abs() < 2.0);
    assert_eq!(home.json(&format!("offer make {ask}"))["order"], 1);

    let collect = || home.json("offer collect 1 --account buyer");
    let relay =
        || home.json("relayer run --once --pace 0s --account owner")["orders"][0]["step"].clone();
    assert_eq!(pick(&collect(), &["state", "answer"]), json!(["offered", null]));
    assert_eq!(relay(), "answered");
    assert_eq!(pick(&collect(), &["state", "answer"]), json!(["confirmed", null]));
    assert_eq!(relay(), "settled");
    let settled = collect();
    let (low, high): (f64, f64) =
        serde_json::from_value(settled["answer"]["interval"].clone()).unwrap();
    assert!(
        settled["state"] == "settled"
            && (low..=high).contains(&settled["answer"]["value"].as_f64().unwrap())
    );
    assert_eq!(collect(), settled);

    assert!((balance() - before - 0.98).abs() < 1e-9);
    let listing = home.json("listing show 1");
    assert_eq!(
        pick(&listing, &["listing", "price", "epsilon_spent", "sales"]),
        json!([1, "1", 0.5, 1])
    );
    assert_eq!(home.json("listing list")[0]["epsilon_left"], 4.5);
    assert_eq!(
        pick(&home.json("twin budget --account owner"), &["cap", "epsilon_spent"]),
        json!([10.0, 0.5])
    );

    assert_eq!(home.json("consent revoke 1 --account owner")["grant"], 1);
    home.assert_fails(&format!("offer make {ask}"), 1, &["revoked", "[GrantRevoked]"]);

    let log = home.json("audit log");
    let events: Vec<&str> =
        log.as_array().unwrap().iter().map(|entry| entry["event"].as_str().unwrap()).collect();
    assert_eq!(
        events,
        [
            "deployed",
            "listed",
            "granted",
            "offered",
            "confirmed",
            "settled",
            "withdrawn",
            "revoked"
        ]
    );
    assert_eq!(home.json("audit log --buyer buyer")[0]["sequence"], 3);
    assert_eq!(pick(&home.json("audit verify"), &["ok", "entries"]), json!([true, 8]));
}

#[test]
fn several_processes_and_homes_share_one_chain() {
    let home = Home::with_listing();
    assert_eq!(home.json("init --home far --chain home/chain")["deployed"], false);
    home.json("wallet new insurer --home far");
    let mut relayer = home.command("relayer run --pace 0s --account owner");
    let _relayer = Running(relayer.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());

    let buy = |who: &str| {
        let line = format!("buy 1 --count steps --purpose research --wait 10m --json {who}");
        home.command(&line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let buyers = ["--account buyer", "--account buyer", "--home far"].map(buy);
    let outputs = buyers.map(|buyer| buyer.wait_with_output().unwrap());
    let mut orders =
        outputs.map(|output| serde_json::from_str::<Value>(&succeeded(output)).unwrap());
    orders.sort_by_key(|order| order["order"].as_u64());
    assert_eq!(
        orders.map(|order| pick(&order, &["order", "state"])),
        [1, 2, 3].map(|id| json!([id, "settled"]))
    );

    let mut auditor = home.command("audit verify --home nobody --chain home/chain");
    assert!(
        succeeded(auditor.env_remove("TWINMARKET_PASSWORD").output().unwrap())
            .contains("Sales: 3, for 3 tokens")
    );
}

#[test]
fn orders_and_listings_can_be_ended_in_each_way() {
    let home = Home::with_listing();
    let offer = |more: &str| {
        home.json(&format!("offer make 1 --mean steps --account buyer --purpose {more}"))
    };
    let reason = |line: &str| home.json(line)["reason"].clone();

    offer("research");
    assert_eq!(reason("offer cancel 1 --account buyer"), "cancelled");
    offer("research");
    assert_eq!(reason("offer decline 2 --account owner"), "declined");
    assert_eq!(home.json("wallet withdraw --account buyer")["withdrawn"], "0", "it came unasked");
    offer("research --deadline 3s");
    std::thread::sleep(std::time::Duration::from_secs(4));
    assert_eq!(reason("offer expire 3 --account owner"), "expired");
    assert!(tokens(&home.json("wallet balance buyer")["balance"]) > 999.98);

    let grant = "consent grant 1 --to buyer --metrics steps --purpose underwriting --needs-approval --account owner";
    home.assert_fails(grant, 1, &["raise your premium", "--yes"]);
    home.json(&format!("{grant} --yes"));
    assert_eq!(offer("underwriting")["grant"], 2);
    assert_eq!(home.json("offer approve 4 --account owner")["approved"], true);
    assert_eq!(home.json("offer list --account owner").as_array().unwrap().len(), 4);

    let relayer = home.json("relayer replace-key --account owner")["relayer"].clone();
    let refreshed = home.json("listing refresh 1 --from 2025-04-02 --account owner");
    assert_eq!(
        pick(&refreshed, &["from", "to", "relayer"]),
        json!(["2025-04-02", "2025-04-03", relayer])
    );
    assert_eq!(home.json("listing delist 1 --account owner")["state"], "delisted");
    assert_eq!(home.json("consent list --account owner")[1]["state"], "delisted");
    assert_eq!(home.json("listing list"), json!([]));
    assert_eq!(home.json("offer collect 4 --account buyer")["state"], "refunded");
    assert_eq!(home.json("audit verify")["ok"], true);
}

#[test]
fn doing_a_thing_again_or_only_looking_changes_nothing() {
    let home = Home::with_listing();
    home.write("copy.xml", EXPORT);
    let before = files(home.0.path());
    home.json("init");
    home.json("twin import copy.xml --account owner");
    let preview = home.json("listing create --price 1 --budget 1 --preview --account owner");
    assert_eq!(pick(&preview, &["from", "to"]), json!(["2024-04-03", "2025-04-03"]));
    home.json("offer quote 1 --mean steps --purpose research --account buyer");
    assert!(files(home.0.path()) == before);
}
