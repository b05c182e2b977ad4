//! An owner whose listing has moved loses their home.

use std::fs;

use super::*;

const NEW: &str = "--account owner --home new";

/// The home `new` has the owner's account and knows only market 1. The backup `early` is from before
/// the move, and `late` from after it. One answer has been sold since.
fn recovered() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        let home = with_successor();
        home.write("phrase", home.text("wallet phrase --account owner"));
        for line in ["twin backup early", "market upgrade", "listing move 1", "twin backup late"] {
            home.json(&format!("{line} --account owner"));
        }
        sell(&home, "--count steps --epsilon 1 --yes");
        home.prepared_by(&[
            "wallet import owner --phrase-file phrase --home new --chain home/chain",
        ])
    });
    let home = Home::copy_of(&PREPARED);
    home.json("init --home new --chain home/chain");
    assert_eq!(column(&home.json("market list --home new"), "number"), json!([1]));
    home
}

/// As on a network, where only the operator's home has the file.
fn unannounce(home: &Home) {
    fs::remove_file(home.0.path().join("home/chain/successor.json")).unwrap();
}

fn assert_erases_the_moved_listing(home: &Home) {
    assert_eq!(home.json(&format!("twin erase --yes {NEW}"))["delisted"], 1);
    assert_eq!(home.json("listing show 1 --on-market 2")["state"], "delisted");
}

#[test]
fn the_chains_announcement_is_enough_to_audit_and_erase() {
    let home = recovered();
    let access = home.json(&format!("audit access {NEW}"));
    assert_eq!(column(&access["grants"], "market"), json!([home.json("init")["market"]]));
    assert_erases_the_moved_listing(&home);
}

#[test]
fn a_restore_follows_the_successor_and_its_sales_are_counted() {
    for backup in ["early", "late"] {
        let home = recovered();
        if backup == "late" {
            unannounce(&home);
        }
        assert_says(&talk(&home, &format!("twin restore {backup} {NEW}")), &["successor"]);
        home.json(&format!("relayer run --once {NEW}"));
        assert_eq!(home.json(&format!("twin budget {NEW}"))["epsilon_spent"], 1.0);
    }
}

#[test]
fn a_twin_that_was_restored_and_erased_with_no_chain_still_finds_the_successor() {
    let home = recovered();
    unannounce(&home);
    assert_says(&talk(&home, &format!("twin restore late {NEW} --chain nowhere")), &["may lack"]);
    home.json(&format!("twin erase --yes {NEW} --chain nowhere"));
    assert_erases_the_moved_listing(&home);
}
