//! `buyer` and `attestation`.

use serde_json::json;

use crate::{
    home::{EXPORT, Home, files, succeeded},
    sale::{assert_says, pick},
};

#[test]
fn a_grant_for_registered_buyers_opens_with_a_name_which_its_owner_is_shown() {
    let home = Home::empty();
    home.write("export.xml", EXPORT);
    for line in [
        "wallet new operator",
        "wallet new owner",
        "wallet new buyer",
        "init --operator operator",
        "twin import export.xml --account owner",
        "listing create --price 1 --budget 5 --account owner",
        "consent grant 1 --to anyone --registered-only --needs-approval --metrics steps --purpose research --account owner",
    ] {
        home.json(line);
    }
    let offer = "offer make 1 --mean steps --purpose research --account buyer";
    home.assert_fails(offer, 1, &["NotRegistered"]);
    home.assert_fails("buyer register buyer Mutual --account buyer", 1, &["NotOperator"]);
    assert_eq!(home.json("listing list --buyer buyer"), json!([]));

    let name = "=Zürich, \"Mutual\" <b>";
    succeeded(home.command("buyer register buyer --account operator").arg(name).output().unwrap());
    assert_eq!(home.json("buyer list")[0]["name"], name);
    assert_eq!(home.json("listing list --buyer buyer")[0]["listing"], 1);
    assert_eq!(home.json(offer)["buyer_name"], name);
    assert_says(
        &home.text("offer list --account owner"),
        &[&format!("registered by the operator as “{name}”")],
    );

    home.json("buyer unregister buyer --account operator");
    home.assert_fails("offer approve 1 --account owner", 1, &["NotRegistered"]);
    assert_eq!(
        (home.json("buyer list"), &home.json("audit verify")["ok"]),
        (json!([]), &json!(true))
    );
}

#[test]
fn a_market_keeps_the_operator_that_it_was_made_with() {
    let home = Home::with_listing();
    let operator = home.json("init")["operator"].as_str().unwrap().to_owned();
    home.assert_fails("init --operator owner", 1, &[&operator, "--chain"]);
}

#[test]
fn a_clinic_vouches_only_for_what_agrees_with_its_own_records() {
    let home = Home::with_listing();
    let clinic = home.json("wallet new clinic")["address"].clone();
    home.write("password.txt", "between the two");
    let request =
        "attestation request 1 --metrics steps --out request --request-password-file password.txt";
    home.assert_fails(
        &format!("{request} --account owner"),
        1,
        &["your steps on every day", "nothing else", "--yes"],
    );
    home.assert_fails(&format!("{request} --account buyer --yes"), 1, &["NotOwner"]);
    home.json(&format!("{request} --account owner --yes"));

    let give = "attestation give records.csv --request request --account clinic";
    let give = format!("{give} --request-password-file password.txt");
    for (rows, words) in [
        ("2025-04-01,4000\n2025-04-03,12001", "on 1 day(s)"),
        ("2025-04-01,4000", "on 1 day(s)"),
        ("2025-04-01,4000\n2025-04-02,0\n2025-04-03,12000", "on 1 day(s)"),
        ("2020-01-01,4000", "nothing to compare"),
    ] {
        home.write("records.csv", format!("date,steps\n{rows}\n"));
        home.assert_fails(&give, 1, &[words]);
    }
    home.write("records.csv", "date,steps,phq9\n2025-04-01,4000,9\n2025-04-03,12000,\n");
    home.assert_fails(&give.replace("password.txt", "records.csv"), 1, &["Wrong password"]);
    home.assert_fails(
        &give.replace("--request request", "--request export.xml"),
        1,
        &["export.xml is not an attestation request"],
    );
    let accounts = || files(&home.0.path().join("home/accounts"));
    let before = accounts();
    assert_eq!(home.json(&give)["metrics"], json!(["steps"]), "and not what else the clinic has");
    assert!(accounts() == before, "the records are not kept");

    let found = home.json("listing list --attester clinic --metric steps");
    assert_eq!(found[0]["attestations"], json!([{ "attester": clinic, "metrics": ["steps"] }]));
    assert_eq!(home.json("listing list --attester buyer"), json!([]));
    assert_eq!(home.json("audit access --owner owner")["attestations"][0]["attester"], clinic);
    let quote = "offer quote 1 --mean steps --purpose research --attester clinic --account buyer";
    home.json(quote);

    home.json("listing refresh 1 --account owner");
    home.assert_fails(quote, 1, &["NotAttested"]);
    assert_eq!(
        pick(&home.json("attestation list 1")[0], &["attester", "snapshot"]),
        json!([clinic, "earlier"])
    );
    assert_eq!(home.json("attestation retract 1 --account clinic")["retracted"], 1);
    assert_eq!(home.json("attestation list 1"), json!([]));
}
