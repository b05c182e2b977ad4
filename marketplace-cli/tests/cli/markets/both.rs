//! A home with business on two markets, whose numbers repeat.

use std::{fs, process::Stdio};

use super::*;
use crate::{
    home::{Running, tokens},
    serve::server::Server,
};

const ASK: &str = "1 --count steps --purpose research --yes --account buyer";

/// The owner has a listing 1 with a grant 1 on each market.
fn on_both() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        with_successor().prepared_by(&[
            "market upgrade",
            "listing create --price 2 --budget 5 --account owner",
            &format!("consent grant 1 {GRANT} --on-market 2"),
        ])
    });
    Home::copy_of(&PREPARED)
}

fn relay(home: &Home) -> Value {
    home.json("relayer run --once --pace 0s --account owner")
}

#[test]
fn a_number_is_never_taken_for_the_wrong_markets_in_silence() {
    let home = on_both();
    home.json(&format!("subscription start {ASK} --answers 2 --every 7d --on-market 1"));
    assert_says(&talk(&home, "offer collect 1 --account buyer"), &["order 1 of market 1"]);
    assert_says(&talk(&home, "offer list --account buyer"), &["1 open order(s)", "--on-market 1"]);
    assert_says(&talk(&home, &format!("offer make {ASK}")), &["not listing 1 of market 1"]);
    for line in [
        "offer cancel 1 --account buyer",
        "offer decline 1 --account owner",
        "consent revoke 1 --account owner",
        "listing delist 1 --account owner",
    ] {
        home.assert_fails(line, 1, &["--on-market 1 or --on-market 2"]);
    }

    assert_eq!(home.json("subscription end 1 --account buyer")["state"], "ended");
    assert_says(
        &talk(&home, "offer collect 1 --account buyer"),
        &["order 1 of market 2", "--on-market 1"],
    );
    assert_eq!(home.json("offer cancel 1 --account buyer")["price"], "2");

    home.json("listing create --price 1 --budget 5 --on-market 1 --account owner");
    home.json("listing create --price 1 --budget 5 --on-market 1 --account owner");
    assert_eq!(home.json("listing move 3 --account owner")["listing"], 2);
    home.assert_fails("listing delist 3 --account owner", 1, &["is now listing 2"]);
}

#[test]
fn one_relayer_key_ledger_and_account_cover_both() {
    let home = on_both();
    let markets = column(&home.json("market list"), "market");
    home.json("twin budget --cap 2.5 --account owner");
    let ledger = home.0.path().join("home/accounts/owner/twin/ledger");
    let unspent = fs::read(&ledger).unwrap();
    for market in [1, 2] {
        home.json(&format!("offer make {ASK} --on-market {market}"));
    }
    let key = home.json("relayer replace-key --account owner")["relayer"].clone();
    assert_eq!(column(&relay(&home)["orders"], "market"), markets);
    for market in [1, 2] {
        assert_eq!(home.json(&format!("listing show 1 --on-market {market}"))["relayer"], key);
        home.json(&format!("offer collect 1 --on-market {market} --account buyer"));
    }
    home.assert_fails("relayer reclaim --account owner", 1, &["still open"]);
    assert_eq!(relay(&home)["paid"], "2.94");

    let access = home.json("audit access --account owner");
    assert_eq!(pick(&access, &["buyers", "epsilon_spent", "earned"]), json!([1, 2.0, "2.94"]));
    assert_eq!(
        [column(&access["sales"], "market"), column(&access["grants"], "market")],
        [markets.clone(), markets]
    );
    assert_says(
        &home.text("audit access --account owner"),
        &["Order 1 of market 1", "revoke 1 --on-market 2"],
    );
    assert_eq!(home.json("wallet balance --home operator --chain home/chain")["credit"], "0.06");
    assert_eq!(
        home.json("wallet withdraw --home operator --chain home/chain")["withdrawn"],
        "0.06"
    );

    // An old ledger learns of both markets' sales before either sells again.
    fs::write(&ledger, unspent).unwrap();
    home.json(&format!("offer make {ASK} --on-market 1"));
    assert_eq!(relay(&home)["orders"][0]["reason"], "no-budget");

    for market in [1, 2] {
        home.json(&format!("offer make {ASK} --on-market {market}"));
    }
    let erased = home.json("twin erase --yes --account owner");
    assert_eq!(pick(&erased, &["revoked", "delisted", "chain_error"]), json!([2, 2, null]));
    let spent = 1_000.0 - tokens(&home.json("wallet balance buyer")["balance"]);
    assert!((3.0..3.1).contains(&spent), "two answers and the fees, not {spent}");
}

#[test]
fn a_running_relayer_goes_on_to_serve_the_successor() {
    let home = with_successor();
    let mut relayer = home.command("relayer run --pace 0s --account owner");
    let _relayer = Running(relayer.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    let buy = || home.json(&format!("buy {ASK} --wait 10m"))["state"].clone();
    assert_eq!(buy(), "settled");
    home.json("market upgrade");
    home.json("listing move 1 --account owner");
    assert_eq!(buy(), "settled");
}

#[test]
fn the_owners_page_learns_which_market_it_leaves_out() {
    let home = on_both();
    let server = Server::start(&home);
    let left_out =
        |name| server.get(&format!("sales?account={name}")).json()["other_markets"].clone();
    assert_eq!(["owner", "buyer"].map(left_out), [json!([1]), json!([])]);
}
