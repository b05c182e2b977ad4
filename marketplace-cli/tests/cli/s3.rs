//! A market whose mailbox is a bucket on a real S3 server.

use std::process::{Command, Stdio};

use serde_json::Value;
use twinmarket_test_kit::{needs, python};

use crate::{
    home::{EXPORT, Home, Running, succeeded},
    node::Node,
};

#[needs(python)]
#[test]
fn a_sale_goes_through_a_bucket_and_wrong_keys_are_named_without_being_shown() {
    let mut store = python();
    store.args(["-c", include_str!("s3_store.py")]).env("NO_PROXY", "*");
    let mut store = Running(store.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let said = store.first_line();
    let [endpoint, id, secret] = ["endpoint", "id", "secret"].map(|it| said[it].as_str().unwrap());

    let home = Home::empty();
    let node = Node::start(&home.0.path().join("node"));
    let with_secret = |line: &str, secret: &str| -> Command {
        let mut command = home.command(&format!("{line} --json --chain {}", node.url()));
        command.env("AWS_ACCESS_KEY_ID", id).env("AWS_SECRET_ACCESS_KEY", secret);
        command
    };
    let run = |line: &str| -> Value {
        serde_json::from_str(&succeeded(with_secret(line, secret).output().unwrap())).unwrap()
    };
    home.write("export.xml", EXPORT);
    for party in ["owner", "buyer"] {
        node.fund(run(&format!("wallet new {party} --home {party}"))["ss58"].as_str().unwrap());
    }
    let mailbox = format!("s3://market/some/prefix?endpoint={endpoint}");
    run(&format!("deploy --home owner --mailbox {mailbox} --out market.json"));

    let join = "init --deployment market.json --home buyer";
    let refusal = with_secret(join, "not-the-secret").output().unwrap();
    let refusal = String::from_utf8(refusal.stderr).unwrap();
    assert!(refusal.contains("SignatureDoesNotMatch"), "{refusal}");
    assert!(!refusal.contains("not-the-secret") && !refusal.contains(id), "{refusal}");
    home.assert_command_fails(&mut with_secret(join, ""), 1, &["set both"]);
    home.assert_command_fails(&mut with_secret(join, "two\nlines"), 1, &["line break"]);

    for line in [
        join,
        "twin import export.xml --home owner",
        "listing create --price 1 --budget 5 --home owner",
        "consent grant 1 --to anyone --metrics steps --purpose research --home owner",
        "offer make 1 --count steps --epsilon 1 --purpose research --home buyer",
        "relayer run --once --pace 0s --home owner",
        "offer collect 1 --home buyer",
        "relayer run --once --pace 0s --home owner",
    ] {
        run(line);
    }
    assert_eq!(run("offer collect 1 --home buyer")["state"], "settled");
}
