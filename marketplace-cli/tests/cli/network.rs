//! Parties in homes of their own, who share only a node's URL and a mailbox server.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::{Command, Stdio},
    thread,
    time::Duration,
};

use serde_json::Value;

use crate::{
    home::{EXPORT, Home, Running},
    node::Node,
};

struct Network {
    home: Home,
    node: Node,
    _mailbox: Running,
}

impl Network {
    /// The operator has deployed, and written market.json.
    fn deployed() -> Self {
        let home = Home::empty();
        let node = Node::start(&home.0.path().join("node"));
        let mut serve = home.command("mailbox serve --listen 127.0.0.1:0 --dir blobs --json");
        let mut mailbox = Running(serve.stdout(Stdio::piped()).spawn().unwrap());
        let url = mailbox.first_line()["url"].as_str().unwrap().to_owned();

        let network = Self { home, node, _mailbox: mailbox };
        let chain = network.node.url();
        network.add_account("operator", &format!("operator --chain {chain}"));
        network.home.json(&format!(
            "deploy --home operator --chain {chain} --mailbox {url} --out market.json"
        ));
        network
    }

    fn add_account(&self, home: &str, name: &str) -> Value {
        let account = self.home.json(&format!("wallet new {name} --home {home}"));
        self.node.fund(account["ss58"].as_str().unwrap());
        account
    }
}

fn get(address: &str, path: &str) -> String {
    let (mut stream, mut reply) = (TcpStream::connect(address).unwrap(), String::new());
    write!(stream, "GET {path} HTTP/1.1\r\nHost: relayer\r\nConnection: close\r\n\r\n").unwrap();
    stream.read_to_string(&mut reply).unwrap();
    reply
}

fn wait_for(address: &str, path: &str, words: &str) {
    let seen = (0..1_200).any(|_| {
        thread::sleep(Duration::from_millis(100));
        get(address, path).contains(words)
    });
    assert!(seen, "no {words:?} in {}", get(address, path));
}

#[test]
fn one_relayer_serves_two_twins_through_an_outage_of_its_node_and_stops_on_sigterm() {
    let network = Network::deployed();
    let home = &network.home;
    home.write("export.xml", EXPORT);
    home.json("init --deployment market.json --home clinic");
    home.json("init --deployment market.json --home buyer");
    let buyer = network.add_account("buyer", "buyer");
    for (listing, owner) in [(1, "first"), (2, "second")] {
        network.add_account("clinic", owner);
        let grant =
            format!("consent grant {listing} --to anyone --metrics steps --purpose research");
        for line in ["twin import export.xml", "listing create --price 1 --budget 5", &grant] {
            home.json(&format!("{line} --home clinic --account {owner}"));
        }
    }

    let mut command =
        home.command("relayer run --all --listen 127.0.0.1:0 --pace 0s --home clinic");
    let mut relayer =
        Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
    let mut talk = BufReader::new(relayer.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let address = talk.next().unwrap().split("http://").nth(1).unwrap().to_owned();
    let buy = |listing: u32| {
        home.json(&format!(
            "buy {listing} --count steps --epsilon 1 --purpose research --home buyer"
        ))
    };

    assert_eq!(buy(1)["state"], "settled");
    wait_for(&address, "/healthz", "200 OK");
    network.node.set_up(false);
    wait_for(&address, "/healthz", "0 of 2 twins");
    home.assert_fails("listing list --home buyer", 1, &["Cannot reach the node at ws://127.0.0.1"]);
    network.node.set_up(true);
    assert_eq!(buy(2)["state"], "settled");
    wait_for(&address, "/metrics", "twinmarket_relayer_order_steps_total{outcome=\"settled\"} 2\n");
    assert!(get(&address, "/metrics").contains("twinmarket_relayer_earned_tokens_total 1.96\n"));

    assert!(
        Command::new("kill")
            .args(["-TERM", &relayer.0.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(talk.last().unwrap(), "Stopped.");
    assert!(relayer.0.wait().unwrap().success());
    let news = std::io::read_to_string(relayer.0.stdout.take().unwrap()).unwrap();
    let sale = format!(
        "second: Order 2: proved and settled, earning 0.98 tokens. {} bought the count",
        buyer["address"].as_str().unwrap()
    );
    assert!(news.contains(&sale), "{news}");
    assert_eq!(home.json("audit verify --home buyer")["sales"], 2);
}

#[test]
fn a_deployment_file_is_checked_against_the_chain_and_the_mailbox() {
    let network = Network::deployed();
    let home = &network.home;
    let honest: Value =
        serde_json::from_slice(&fs::read(home.0.path().join("market.json")).unwrap()).unwrap();
    for (pointer, value, words) in [
        ("/genesis", "00".into(), "another chain"),
        ("/market", honest["federation"].clone(), "does not run a market contract"),
        ("/federation_code", "00".into(), "does not match"),
        ("/verifying_keys/1", "00".into(), "does not match"),
        ("/proving_keys/0", honest["proving_keys"][1].clone(), "does not match"),
        ("/version", 2.into(), "newer twinmarket"),
        ("/chain", Value::Null, "not a deployment file"),
    ] {
        let mut changed = honest.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        home.write("changed.json", changed.to_string());
        home.assert_fails("init --deployment changed.json --home party", 1, &[words]);
    }
    home.assert_fails(
        &format!("listing list --home party --chain {}", network.node.url()),
        1,
        &["init --deployment"],
    );

    let key =
        home.0.path().join("blobs/proving-keys").join(honest["proving_keys"][1].as_str().unwrap());
    fs::write(key, b"something else").unwrap();
    home.assert_fails("init --deployment market.json --home party", 1, &["proving key"]);
}
