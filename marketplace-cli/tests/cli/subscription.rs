//! `subscription`.

use std::time::Duration;

use serde_json::json;
use twinmarket_embedded::EmbeddedChain;

use crate::{
    home::{Home, tokens},
    sale::pick,
};

#[test]
fn one_answer_is_sold_the_next_is_ordered_when_due_and_the_owner_ends_it() {
    let home = Home::with_listing();
    let start =
        "subscription start 1 --count steps --epsilon 0.5 --purpose research --account buyer";
    home.assert_fails(
        &format!("{start} --answers 3 --every 1d --attester owner"),
        2,
        &["--attester"],
    );
    let started = home.json(&format!("{start} --answers 3 --every 7d"));
    assert_eq!(
        pick(&started, &["state", "latest_order", "remaining", "balance"]),
        json!(["active", 1, 2, "2"])
    );

    let collect = || home.json("subscription collect 1 --account buyer");
    for state in ["confirmed", "settled"] {
        home.json("relayer run --once --pace 0s --account owner");
        assert_eq!(collect()["orders"][0]["state"], state);
    }
    let chain = EmbeddedChain::open(&home.0.path().join("home/chain")).unwrap();
    chain.advance_clock(Duration::from_secs(7 * 86_400)).unwrap();
    let orders = collect()["orders"].clone();
    assert!(orders[0]["answer"]["value"].is_number());
    assert_eq!(pick(&orders[1], &["order", "state"]), json!([2, "offered"]));

    assert_eq!(home.json("subscription list --account owner")[0]["remaining"], 1);
    assert!(home.text("audit access --owner owner").contains("has prepaid 1 more"));
    assert_eq!(home.json("subscription end 1 --account owner")["state"], "ended");
    let spent = 1_000.0 - tokens(&home.json("wallet balance buyer")["balance"]);
    assert!((1.0..1.02).contains(&spent), "one answer and the fees, not {spent}");
    assert_eq!(pick(&home.json("audit verify"), &["ok", "sales"]), json!([true, 1]));
}
