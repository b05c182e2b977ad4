//! Which accounts the pages may act as.

use serde_json::json;

use super::server::{Server, column};
use crate::{home::Home, node::Node};

#[test]
fn an_account_with_another_password_stays_locked() {
    let home = Home::with_listing();
    home.write("other.txt", "battery staple");
    home.json("wallet new partner --password-file other.txt");

    let server = Server::spawn(&mut home.command("serve --json --password-file other.txt"));
    let accounts = server.get("accounts").json();
    assert_eq!(column(&accounts, "name"), json!(["buyer", "owner", "partner"]));
    assert_eq!(column(&accounts, "locked"), json!([true, true, false]));
    assert_eq!(server.get("twin?account=partner").json()["days"], json!([]));
    server.get("twin?account=owner").assert_refused(422, "not unlocked");
    assert_eq!(server.get("verdict").json()["ok"], true);
    server.terminate();
    assert!(server.last_words().contains("warning: owner stays locked. Wrong password."));

    home.assert_fails("serve --account partner", 1, &["Wrong password"]);
}

#[test]
fn with_one_account_chosen_the_others_are_out_of_reach() {
    let home = Home::with_listing();
    let server = Server::spawn(&mut home.command("serve --json --account buyer"));
    assert_eq!(column(&server.get("accounts").json(), "name"), json!(["buyer"]));
    server.get("twin?account=owner").assert_refused(422, "not unlocked");
    server.post("revoke", "account=owner&grant=1").assert_refused(422, "not unlocked");
}

#[test]
fn an_auditor_needs_only_the_chain() {
    let home = Home::with_listing();
    let mut command = home.command("serve --json --home auditor --chain home/chain");
    let server = Server::spawn(command.env_remove("TWINMARKET_PASSWORD"));
    assert_eq!(server.get("accounts").json(), json!([]));
    assert_eq!(
        column(&server.get("log").json(), "event"),
        json!(["deployed", "listed", "granted"])
    );
    assert_eq!(server.get("verdict").json()["entries"], 3);
    assert_eq!(column(&server.get("catalog").json()["listings"], "listing"), json!([1]));
    assert!(!home.0.path().join("auditor/accounts").exists());
}

#[test]
fn an_auditor_on_a_network_is_told_of_an_outage_and_goes_on_after_it() {
    let home = Home::empty();
    let node = Node::start(&home.0.path().join("node"));
    let (chain, mailbox) = (node.url(), home.0.path().join("blobs"));
    node.fund(home.json(&format!("wallet new operator --chain {chain}"))["ss58"].as_str().unwrap());
    home.json(&format!("deploy --chain {chain} --mailbox {} --out market.json", mailbox.display()));
    home.json("init --deployment market.json --home auditor");

    let server = Server::spawn(&mut home.command("serve --json --home auditor"));
    node.set_up(false);
    server.get("verdict").assert_refused(422, "Cannot reach the node");
    node.set_up(true);
    assert_eq!(server.get("verdict").json()["entries"], 1);
}
