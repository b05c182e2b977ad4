//! `market upgrade`.

use twinmarket_relayer::Deployment;

use super::*;
use crate::node::Node;

#[test]
fn only_the_operator_deploys_and_an_upgrade_that_is_cut_short_goes_on() {
    let home = first_generation();
    let address = |name| home.json(&format!("wallet balance {name}"))["address"].clone();
    let [buyer, owner] = ["buyer", "owner"].map(address);
    let operate = |line: &str, who: &Value, name: &str| {
        home.json(&format!(
            "buyer {line} {} {name} --home operator --chain home/chain",
            who.as_str().unwrap()
        ))
    };
    operate("register", &buyer, "Mutual");
    operate("register", &owner, "Clinic");
    home.assert_fails("market upgrade --account owner", 1, &["operator", "[NotOperator]"]);

    // It stops after the deployment and one name. No home can follow it yet.
    assert!(!finishes_within(&home, 2, "market upgrade --home operator --chain home/chain"));
    home.assert_fails("market upgrade", 1, &["[NotOperator]"]);
    operate("unregister", &buyer, "");
    operate("register", &owner, "Hospital");
    let draft = std::fs::read(home.0.path().join("home/chain/successor-draft.json")).unwrap();
    let upgrade = home.json("market upgrade --home operator --chain home/chain");
    assert_eq!(upgrade["market"], serde_json::from_slice::<Value>(&draft).unwrap()["market"]);
    assert_eq!(
        home.json("buyer list --home operator --chain home/chain"),
        json!([{ "buyer": owner, "name": "Hospital" }])
    );

    let followed = home.json("market upgrade");
    assert_eq!(
        pick(&followed, &["market", "upgraded", "deployed"]),
        json!([upgrade["market"], true, false])
    );
    assert_eq!(home.json("init --home new --chain home/chain")["market"], upgrade["market"]);

    // A listing that has not moved relies on the earlier register.
    operate("unregister", &owner, "");
    for market in [1, 2] {
        assert_eq!(home.json(&format!("buyer list --on-market {market}")), json!([]));
    }
}

#[test]
fn doing_it_again_or_on_the_newest_market_changes_nothing() {
    let (followed, newest) = (with_successor(), Home::initialised());
    followed.json("market upgrade");
    for home in [followed, newest] {
        let before = files(home.0.path());
        assert_says(&home.text("market upgrade"), &["already uses the newest", "Nothing changed"]);
        assert_eq!(home.json("market upgrade")["market"], home.json("init")["market"]);
        home.assert_fails("market upgrade --out market.json", 1, &["--out"]);
        home.assert_fails("listing list --on-market 3", 1, &["no market 3"]);
        home.assert_fails("listing list --on-market old", 2, &["market list"]);
        assert!(files(home.0.path()) == before);
    }
}

#[test]
fn on_a_network_a_home_follows_only_the_successor_of_its_own_market() {
    let home = first_generation();
    let folder = home.0.path().join("home/chain");
    let first = home.json("init")["market"].as_str().unwrap().parse().unwrap();
    let node = Node::start(&folder);
    let (url, mailbox) = (node.url(), folder.join("mailbox").display().to_string());
    let deployment = Runtime::new().unwrap().block_on(async {
        let chain = Chain::dial(&url).await.unwrap();
        let market = twinmarket_node_client::Market::at(&chain, first).await.unwrap();
        Deployment::of(&market, url.clone(), mailbox.clone()).await.unwrap()
    });
    home.write("first.json", serde_json::to_vec(&deployment).unwrap());
    for name in ["operator", "home"] {
        home.json(&format!("init --deployment first.json --home {name}"));
    }

    home.assert_fails("market upgrade", 1, &["[NotOperator]", "--deployment"]);
    // What an upgrade on another network would have left.
    let foreign = json!({ "version": 1, "market": format!("0x{}", "11".repeat(20)) }).to_string();
    home.write("operator/successor.json", &foreign);
    home.write("operator/successor-draft.json", &foreign);
    let successor = home.json("market upgrade --home operator --out second.json")["market"].clone();
    assert_eq!(home.json("init")["market"], json!(first));

    home.json(&format!(
        "deploy --mailbox {mailbox} --out other.json --chain {url} --account buyer"
    ));
    assert_says(
        &talk(&home, "init --deployment first.json"),
        &["leaves another", "network-1.json"],
    );
    home.assert_fails("market upgrade --deployment other.json", 1, &["does not succeed"]);
    let second = std::fs::read(home.0.path().join("second.json")).unwrap();
    let mut changed: Value = serde_json::from_slice(&second).unwrap();
    changed["verifying_keys"][0] = "00".into();
    home.write("changed.json", changed.to_string());
    home.assert_fails("market upgrade --deployment changed.json", 1, &["does not match"]);

    for upgraded in [true, false] {
        let upgrade = home.json("market upgrade --deployment second.json");
        assert_eq!(pick(&upgrade, &["market", "upgraded"]), json!([successor, upgraded]));
    }
    assert_eq!(home.json("init --deployment first.json")["market"], successor);
    assert_eq!(home.json("listing move 1 --account owner")["listing"], 1);
    home.json("init --deployment second.json --home late");
    assert_eq!(column(&home.json("market list --home late"), "market"), json!([first, successor]));

    // An operator who has lost track of the successor deploys another.
    for file in ["operator/markets.json", "operator/successor.json"] {
        std::fs::remove_file(home.0.path().join(file)).unwrap();
    }
    home.json("market upgrade --home operator --out rival.json");
    let words = [successor.as_str().unwrap(), "another successor"];
    home.assert_fails("init --deployment rival.json", 1, &words);
}
