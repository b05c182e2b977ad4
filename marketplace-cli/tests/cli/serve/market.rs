//! The calls behind the catalog, a purchase and the owner's figures.

use std::sync::LazyLock;

use serde_json::{Value, json};
use twinmarket_test_kit::{Prepared, needs};

use super::{
    browser::Browser,
    server::{Reply, Server, column},
};
use crate::home::{Home, tokens};

fn quote(server: &Server) -> Value {
    let fields = "account=buyer&listing=1&kind=count&metric=steps&epsilon=0.5&purpose=research";
    server.post("quote", fields).json()
}

fn buy(server: &Server, quote: &Value) -> Reply {
    server.post("buy", &format!("account=buyer&quote={}", quote["quote"]))
}

#[test]
fn a_purchase_is_refused_once_the_price_is_above_its_quote() {
    let home = Home::with_listing();
    let server = Server::start(&home);
    let balance = || tokens(&home.json("wallet balance buyer")["balance"]);
    let (early, at_first) = (quote(&server), balance());
    assert_eq!(early["price"], "1");

    // The fifth sale raises the price by a tenth.
    for _ in 0..5 {
        buy(&server, &quote(&server)).json();
    }
    for state in ["confirmed", "settled"] {
        home.json("relayer run --once --pace 0s --account owner");
        for order in 1..=5 {
            let purchase = server.post("collect", &format!("account=buyer&order={order}")).json();
            assert_eq!(purchase["state"], state);
        }
    }
    let after_five = balance();
    assert!((5.0..=5.0 * (1.0 + tokens(&early["fees"]))).contains(&(at_first - after_five)));

    buy(&server, &early).assert_refused(422, "Underpaid");
    assert_eq!(balance(), after_five);
    assert_eq!(quote(&server)["price"], "1.1");

    // The operator takes 2% of each.
    assert_eq!(server.get("sales?account=owner").json()["earned"], "4.9");
    assert_eq!(server.get("sales?account=buyer").json()["earned"], "0");
    assert_eq!(server.get("twin?account=owner").json()["budget"]["epsilon_left"], 7.5);
}

#[test]
fn a_quote_buys_once_for_its_own_buyer_and_its_own_snapshot() {
    let home = Home::with_listing();
    let server = Server::start(&home);
    let (first, second) = (quote(&server), quote(&server));
    let as_owner = format!("account=owner&quote={}", first["quote"]);
    server.post("buy", &as_owner).assert_refused(422, "get a new one");
    assert_eq!(buy(&server, &first).json()["order"], 1);
    buy(&server, &first).assert_refused(422, "has been used");

    home.json("listing refresh 1 --account owner");
    buy(&server, &second).assert_refused(422, "StaleSnapshot");
    assert_eq!(column(&home.json("offer list --account buyer"), "order"), json!([1]));
}

#[test]
fn only_offers_that_lack_nothing_but_approval_are_put_to_the_owner() {
    let home = Home::with_listing();
    for purpose in ["actuarial", "public-health"] {
        home.json(&format!(
            "consent grant 1 --to buyer --metrics steps --purpose {purpose} --needs-approval --account owner"
        ));
    }
    for purpose in ["research", "actuarial", "actuarial", "actuarial", "public-health"] {
        home.json(&format!("offer make 1 --mean steps --purpose {purpose} --account buyer"));
    }
    let server = Server::start(&home);
    let waiting = |account: &str| {
        column(&server.get(&format!("sales?account={account}")).json()["offers"], "order")
    };
    assert_eq!((waiting("owner"), waiting("buyer")), (json!([5, 4, 3, 2]), json!([])));

    server.post("approve", "account=owner&order=2").json();
    server.post("cancel", "account=buyer&order=3").json();
    server.post("revoke", "account=owner&grant=3").json();
    assert_eq!(waiting("owner"), json!([4]));
}

/// Listings 1 to 4, which differ in all that the catalog can filter or sort by.
fn with_four_listings() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        let home = Home::with_listing();
        let as_owner = |line: &str| home.json(&format!("{line} --account owner"));
        for line in [
            "listing create --price 10 --budget 8 --from 2025-04-01 --to 2025-04-01",
            "consent grant 2 --to anyone --metrics mood --purpose research",
            "consent grant 2 --to anyone --metrics steps --purpose actuarial",
            "listing create --price 2 --budget 1",
            "consent grant 3 --to buyer --metrics mood --purpose actuarial",
            "listing create --price 0.5 --budget 5",
            "consent grant 4 --to anyone --metrics steps --purpose research",
            "consent revoke 5",
        ] {
            as_owner(line);
        }
        Prepared::from_folder(home.0.path())
    });
    Home::copy_of(&PREPARED)
}

/// Those, and then enough for a second page.
fn with_23_listings() -> Home {
    static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
        let home = with_four_listings();
        let as_owner = |line: &str| home.json(&format!("{line} --account owner"));
        for listing in 5..=23 {
            as_owner("listing create --price 20 --budget 1");
            as_owner(&format!(
                "consent grant {listing} --to anyone --metrics steps --purpose research"
            ));
        }
        Prepared::from_folder(home.0.path())
    });
    Home::copy_of(&PREPARED)
}

#[test]
fn the_catalog_holds_what_the_buyer_may_ask_filtered_and_sorted() {
    let home = with_four_listings();
    let server = Server::start(&home);
    let page = |search: &str| server.get(&format!("catalog?{search}")).json();
    for (search, expected) in [
        ("account=owner", json!([1, 2])),
        ("account=buyer", json!([1, 3, 2])),
        ("account=buyer&sort=newest", json!([3, 2, 1])),
        ("account=buyer&sort=budget", json!([2, 1, 3])),
        ("account=buyer&sort=quality", json!([2, 1, 3])),
        ("account=buyer&metric=mood", json!([3, 2])),
        ("account=buyer&purpose=research", json!([1, 2])),
        ("account=buyer&metric=mood&purpose=actuarial", json!([3])),
        ("account=buyer&max_price=2", json!([1, 3])),
        ("account=buyer&min_budget=5", json!([1, 2])),
        ("account=buyer&min_quality=5", json!([2])),
        ("account=buyer&start=99", json!([])),
    ] {
        assert_eq!(column(&page(search)["listings"], "listing"), expected, "{search}");
    }
}

#[test]
fn the_catalog_comes_in_pages() {
    let home = with_23_listings();
    let server = Server::start(&home);
    let page = |search: &str| server.get(&format!("catalog?{search}")).json();
    let first = page("");
    let second = page(&format!("start={}", first["next"]));
    assert_eq!(column(&first["listings"], "listing"), (1..=2).chain(5..=22).collect::<Value>());
    assert_eq!(
        (column(&second["listings"], "listing"), &second["next"]),
        (json!([23]), &Value::Null)
    );
}

#[needs(chromium)]
#[test]
fn the_browser_turns_the_catalogs_pages() {
    let home = with_23_listings();
    let server = Server::start(&home);
    let browser = Browser::start();
    browser.open(&format!("{}#buyer/owner", server.url));
    browser.click("#catalog .actions button");
    browser.expect("#catalog", &["Price 23 steps", "Previous"]);
    // A new sort starts again from the first page.
    browser.click("[name=sort] [value=newest]");
    browser.expect("#catalog", &["Price 23 steps", "Ask 22 steps", "Next"]);
}
