//! The index, the log's exports, and "who has accessed my data?".

use std::{env, fs, path::Path, process::Output, sync::LazyLock};

use serde_json::{Value, json};
use twinmarket_test_kit::{Prepared, needs, python};

use crate::{
    home::{Home, files, succeeded},
    sale::{assert_says, pick, sell},
};

/// Grant 1 is revoked after order 1 is sold under it. Order 2 is declined and order 3 is open, both
/// under grant 2, which names the buyer.
fn history() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        let home = Home::with_listing();
        sell(&home, "--mean steps --epsilon 0.5");
        home.prepared_by(&[
        "consent revoke 1 --account owner",
        "consent grant 1 --to buyer --metrics mood,phq9 --purpose actuarial,public-health --account owner",
        "offer make 1 --mean phq9 --purpose actuarial --account buyer",
        "offer decline 2 --account owner",
        "offer make 1 --count mood --purpose public-health --account buyer",
    ])
    });
    Home::copy_of(&PREPARED)
}

fn address(home: &Home, account: &str) -> Value {
    let accounts = home.json("wallet list");
    accounts.as_array().unwrap().iter().find(|it| it["name"] == account).unwrap()["address"].clone()
}

#[test]
fn a_damaged_index_is_reported_and_mended_and_verify_never_reads_it() {
    let home = Home::with_listing();
    let (log, dir) = (home.json("audit log"), home.0.path().join("home/index"));
    let (path, sound) = files(&dir).pop_first().unwrap();
    let cut = &sound[..sound.len() - 1];
    fs::write(&path, cut).unwrap();

    let verified = home.command("audit verify").output().unwrap();
    assert!(verified.status.success() && verified.stderr.is_empty());
    assert_eq!(fs::read(&path).unwrap(), cut);

    let output = home.command("audit log --json").output().unwrap();
    assert_says(&String::from_utf8_lossy(&output.stderr), &["warning: the index", "was damaged"]);
    assert_eq!(serde_json::from_str::<Value>(&succeeded(output)).unwrap(), log);
    assert_eq!(fs::read(&path).unwrap(), sound);

    // The same home on a second chain, where the contract may have the same address.
    home.json("init --home other");
    assert_eq!(home.json("audit log --chain other/chain").as_array().unwrap().len(), 1);
    assert_eq!((files(&dir).len(), fs::read(&path).unwrap()), (2, sound));
}

#[test]
fn csv_and_json_lines_hold_the_whole_log() {
    let home = history();
    let log = home.json("audit log");
    let lines = home.text("audit export --format jsonl");
    let parsed: Value =
        lines.lines().map(|it| serde_json::from_str::<Value>(it).unwrap()).collect();
    assert_eq!(parsed, log);
    home.json("audit export --out log.NDJSON");
    assert_eq!(fs::read_to_string(home.0.path().join("log.NDJSON")).unwrap(), lines);

    let table = home.text("audit export");
    let rows: Vec<&str> = table.lines().collect();
    let fields: Vec<&str> = log[0].as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!((rows[0], rows.len()), (&*fields.join(","), log.as_array().unwrap().len() + 1));
    let [time, owner, buyer] =
        [log[5]["time"].clone(), address(&home, "owner"), address(&home, "buyer")]
            .map(|text| text.as_str().unwrap().to_owned());
    assert_eq!(
        rows[6],
        format!(
            "5,settled,{time},1,1,1,{owner},{buyer},\"mean of steps, 2024-04-03 to 2025-04-03\",0.5,\
             research,1,,\"order 1 settled: 0.98 to the owner, fee 0.02\""
        )
    );
    assert!(table.is_ascii(), "{table}");
    assert_eq!(home.text("audit export --listing 2"), format!("{}\n", rows[0]));

    home.assert_fails("audit export --out log.NDJSON", 1, &["replaces log.NDJSON", "--yes"]);
    home.assert_fails("audit export --out export.xml/log.csv", 1, &["Cannot write"]);
    home.assert_fails("audit export --format xml", 2, &["csv, jsonl, fhir"]);
    home.assert_fails("audit export --format fhir --federation 1", 1, &["--format csv"]);
    home.assert_fails("audit export --federation 1", 1, &["no such federation"]);
}

#[test]
fn fhir_has_a_consent_for_each_grant_and_an_audit_event_for_each_sale() {
    let home = history();
    let (log, bundle) = (home.json("audit log"), home.json("audit export --format fhir"));
    let (owner, buyer) = (address(&home, "owner"), address(&home, "buyer"));
    let [revoked, active, sale] = [0, 1, 2].map(|index| &bundle["entry"][index]["resource"]);
    assert_eq!(bundle["entry"].as_array().unwrap().len(), 3);

    assert_eq!(pick(revoked, &["resourceType", "status"]), json!(["Consent", "inactive"]));
    assert_eq!(revoked["patient"]["identifier"]["value"], owner);
    assert_eq!(log[7]["event"], "revoked");
    let period = json!({ "start": log[2]["time"], "end": log[7]["time"] });
    assert_eq!(revoked["provision"]["period"], period);

    let permit = &active["provision"]["provision"][0];
    assert_eq!(active["status"], "active");
    assert_eq!(permit["actor"][0]["reference"]["identifier"]["value"], buyer);
    assert_eq!(permit["code"][1]["coding"][0]["code"], "phq9");
    let purposes: Value =
        permit["purpose"].as_array().unwrap().iter().map(|it| it["code"].clone()).collect();
    assert_eq!(purposes, json!(["public-health", "PUBHLTH", "actuarial"]));

    assert_eq!(pick(sale, &["resourceType", "recorded"]), json!(["AuditEvent", log[5]["time"]]));
    assert_eq!(sale["agent"][0]["who"]["identifier"]["value"], buyer);
    assert_eq!(sale["agent"][0]["policy"][0], bundle["entry"][0]["fullUrl"]);
    assert_eq!(sale["entity"][0]["what"]["identifier"]["value"], owner);

    // Grant 1 does not name the buyer, and comes with their sale.
    assert_eq!(home.json("audit export --format fhir --buyer buyer")["entry"], bundle["entry"]);
    let empty = home.json("audit export --format fhir --owner buyer");
    assert!(empty.get("entry").is_none());
}

#[needs(python)]
#[test]
fn fhir_exports_pass_a_validator_that_notices_damage() {
    let home = history();
    let bundle = home.json("audit export --format fhir");
    let empty = home.json("audit export --format fhir --owner buyer");
    let validate = |bundle: &Value| -> Output {
        home.write("bundle.json", bundle.to_string());
        let package = env::var_os("CARGO_MANIFEST_DIR").unwrap();
        python()
            .arg(Path::new(&package).join("tests/cli/validate_fhir.py"))
            .stdin(fs::File::open(home.0.path().join("bundle.json")).unwrap())
            .output()
            .unwrap()
    };
    assert_eq!([&bundle, &empty].map(|it| succeeded(validate(it))), ["3\n", "0\n"]);
    for (pointer, value, complaint) in [
        ("/entry/2/resource/recorded", "yesterday", "recorded"),
        ("/entry/0/resource/status", "revoked", "status cannot be revoked"),
        ("/entry/0/fullUrl", "urn:twinmarket:other", "is not in the bundle"),
    ] {
        let mut broken = bundle.clone();
        *broken.pointer_mut(pointer).unwrap() = value.into();
        assert_says(&String::from_utf8_lossy(&validate(&broken).stderr), &[complaint]);
    }
}

#[test]
fn an_owner_learns_who_has_accessed_their_data_without_a_password() {
    let home = history();
    let mut command = home.command("audit access --account owner");
    let told = succeeded(command.env_remove("TWINMARKET_PASSWORD").output().unwrap());
    let buyer = address(&home, "buyer");
    assert_says(
        &told,
        &[
            "1 buyer(s) bought 1 answer(s) about you. You earned 0.98 tokens and spent ε = 0.5",
            &format!("buyer ({}) bought your average daily steps", buyer.as_str().unwrap()),
            "from 2024-04-03 to 2025-04-03, for research",
            "asked for your average depression score (PHQ-9)",
            "It ended because the seller declined. (Order 2)",
            "It is still open. (Order 3)",
            "`twinmarket consent revoke 2`",
        ],
    );
    assert!(!told.contains("consent revoke 1"), "{told}");

    let access = home.json("audit access --owner owner");
    assert_eq!(pick(&access, &["buyers", "epsilon_spent", "earned"]), json!([1, 0.5, "0.98"]));
    let settled_at = &home.json("audit log")[5]["time"];
    assert_eq!(
        pick(&access["sales"][0], &["order", "buyer", "time"]),
        json!([1, buyer, settled_at])
    );

    let nothing = home.json("audit access --owner buyer");
    assert_eq!(pick(&nothing, &["sales", "unsold", "grants"]), json!([[], [], []]));
    assert_says(&home.text("audit access --owner buyer"), &["Nobody has bought", "No consent"]);
    home.assert_fails("audit access", 1, &["--account"]);
}

#[test]
fn training_counts_as_access_and_its_log_can_be_exported() {
    let home = Home::with_listing();
    home.write("study.toml", "features = ['steps']\npeople = 600\nlargest_site = 300\nepsilon = 2");
    home.write("mood.csv", "date,phq9\n2025-04-02,14\n");
    for line in [
        "wallet new first",
        "wallet new second",
        "twin import mood.csv --account owner",
        "federation create study.toml --aggregators first,second --invite owner --account buyer",
        "federation join 1 --aggregators first,second --epsilon 2 --account owner",
    ] {
        home.json(line);
    }
    let training = || home.json("audit access --owner owner")["training"][0].clone();
    assert_eq!(
        pick(&training(), &["federation", "coordinator", "epsilon", "ended"]),
        json!([1, address(&home, "buyer"), 2.0, null])
    );
    assert_says(&home.text("audit access --owner owner"), &["You joined federation 1", "ε = 2"]);
    assert_eq!(home.json("audit access --owner first")["training"], json!([]));

    home.json("federation leave 1 --account owner");
    let log = home.json("audit log --federation 1");
    assert_eq!(pick(&log[3], &["event", "time"]), json!(["left", training()["ended"]]));
    let table = home.text("audit export --federation 1");
    assert!(table.starts_with("sequence,event,time,federation,by,summary\n0,created,"), "{table}");
    assert!(table.is_ascii() && table.lines().count() == 5, "{table}");
}
