//! `twin backup`, `twin restore` and `twin erase`.

use std::fs;

use serde_json::json;

use crate::home::{Home, files, tokens};

const OFFER: &str = "offer make 1 --sum steps --purpose research --account buyer";
const RELAY: &str = "relayer run --once --pace 0s --account owner";

/// Takes order `id` as far as its confirmation.
fn confirm(home: &Home, id: u32) {
    for line in [OFFER, RELAY, &format!("offer collect {id} --account buyer")] {
        home.json(line);
    }
}

#[test]
fn both_sides_of_an_open_order_go_on_from_backups_on_a_new_machine() {
    let home = Home::with_listing();
    home.json("twin budget --cap 3 --account owner");
    confirm(&home, 1);
    let days = home.json("twin days --account owner");
    for name in ["owner", "buyer"] {
        home.json(&format!("twin backup {name}.backup --account {name}"));
        home.write(name, home.text(&format!("wallet phrase --account {name}")));
    }
    assert!(
        !fs::read(home.0.path().join("owner.backup"))
            .unwrap()
            .windows(6)
            .any(|bytes| bytes == b"ledger")
    );

    fs::remove_dir_all(home.0.path().join("home/accounts")).unwrap();
    for name in ["owner", "buyer"] {
        home.json(&format!("wallet import {name} --phrase-file {name}"));
        home.json(&format!("twin restore {name}.backup --account {name}"));
    }
    assert_eq!(home.json("twin days --account owner"), days);
    assert_eq!(home.json(RELAY)["paid"], "0.98");
    assert!(home.json("offer collect 1 --account buyer")["answer"]["value"].is_number());

    home.assert_fails("twin restore owner.backup --account owner", 1, &["replaces", "--yes"]);
    home.json("twin restore owner.backup --account owner --yes");
    let budget = home.json("twin budget --account owner");
    assert_eq!(
        [&budget["cap"], &budget["epsilon_spent"]],
        [3.0, 1.0],
        "the older ledger rewinds nothing"
    );
}

#[test]
fn in_another_account_a_twin_keeps_its_spent_privacy_and_shares_no_public_key() {
    let home = Home::with_listing();
    home.json("twin backup owner.backup --account owner");
    confirm(&home, 1);
    home.json(RELAY);

    home.json("wallet new other");
    let restore = "twin restore owner.backup --account other";
    home.assert_fails(restore, 1, &["another account", "wallet import", "--yes"]);
    home.json(&format!("{restore} --yes"));
    assert_eq!(home.json("twin budget --account other")["epsilon_spent"], 1.0);
    let listing = home.json("listing create --price 1 --budget 5 --account other");
    assert_ne!(listing["relayer"], home.json("listing show 1")["relayer"]);
}

#[test]
fn a_backup_that_does_not_open_changes_nothing() {
    let home = Home::empty();
    home.json("wallet new owner");
    home.write("other", "another password");
    home.json("twin backup own.backup --backup-password-file other");
    let whole = fs::read(home.0.path().join("own.backup")).unwrap();
    home.write("cut.backup", &whole[..whole.len() - 1]);

    home.assert_fails("twin restore own.backup", 1, &["Wrong password", "--backup-password-file"]);
    home.assert_fails(
        "twin restore cut.backup --backup-password-file other",
        1,
        &["cut.backup", "damaged"],
    );
    home.assert_fails("twin restore other", 1, &["not a twinmarket backup"]);
    home.assert_fails("twin restore nowhere", 1, &["nowhere"]);
    home.assert_fails("twin backup home --yes", 1, &["is a folder"]);
    home.assert_fails("twin backup own.backup", 1, &["replaces", "--yes"]);
}

#[test]
fn erasing_ends_everything_on_chain_and_keeps_only_the_ledger_and_the_money() {
    let home = Home::with_listing();
    confirm(&home, 1);
    home.json(RELAY);
    confirm(&home, 2);
    let twin = home.0.path().join("home/accounts/owner/twin");
    let key = fs::read(twin.join("key")).unwrap();

    home.assert_fails("twin erase --account owner", 1, &["for good", "--yes"]);
    let erased = home.json("twin erase --account owner --yes");
    assert_eq!(erased, json!({ "erased": true, "revoked": 1, "delisted": 1, "chain_error": null }));

    let left = files(&twin);
    let names: Vec<_> =
        left.keys().map(|path| path.strip_prefix(&twin).unwrap().to_str().unwrap()).collect();
    assert_eq!(names, ["key", "ledger", "relayer-keys"]);
    assert!(files(home.0.path()).values().all(|bytes| *bytes != key));
    assert_eq!(home.json("twin days --account owner"), json!([]));
    assert_eq!(home.json("twin budget --account owner")["epsilon_spent"], 1.0);
    assert_eq!(home.json("offer collect 2 --account buyer")["reason"], "no-consent");
    assert!(tokens(&home.json("wallet balance owner")["balance"]) > 1_000.9);
    assert_eq!(home.json("audit verify")["ok"], true);
}

#[test]
fn erasing_does_not_wait_for_a_chain_and_tidies_up_there_later() {
    let home = Home::with_listing();
    let erased = home.json("twin erase --account owner --yes --chain nowhere");
    assert!(erased["chain_error"].as_str().unwrap().contains("no chain"));
    assert_eq!(home.json("twin days --account owner"), json!([]));

    home.json(OFFER);
    assert_eq!(home.json(RELAY)["orders"][0]["reason"], "snapshot-gone");
    assert_eq!(home.json("twin erase --account owner --yes")["delisted"], 1);
}

#[test]
fn a_twin_that_has_lost_its_key_can_be_restored_or_erased() {
    let home = Home::with_listing();
    let (days, key) = (
        home.json("twin days --account owner"),
        home.0.path().join("home/accounts/owner/twin/key"),
    );
    home.json("twin backup owner.backup --account owner");

    fs::remove_file(&key).unwrap();
    home.assert_fails("twin restore owner.backup --account owner", 1, &["key is damaged", "--yes"]);
    home.json("twin restore owner.backup --account owner --yes");
    assert_eq!(home.json("twin days --account owner"), days);

    fs::remove_file(&key).unwrap();
    assert_eq!(home.json("twin erase --account owner --yes")["delisted"], 1);
}

#[test]
fn a_backup_of_an_empty_twin_restores_an_empty_twin() {
    let home = Home::empty();
    home.json("wallet new owner");
    home.json("twin backup empty.backup");
    home.json("twin log --phq9 3");
    assert_eq!(home.json("twin restore empty.backup --yes")["days"], 0);
}
