//! `cargo xtask network-test`. One network serves for all, as it is slow to start.

use std::{fs, process::Command};

use tokio::task::block_in_place;
use twinmarket_node_client::Error;

use super::{faults, foreign, process::built, validators::Network};
use crate::{scenarios, support::*};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the node: run `cargo xtask network-test`"]
async fn on_four_validators() {
    let mut network = Network::start().await;
    for venue in [network.subxt(2), network.alloy(1)] {
        block_in_place(|| scenarios::run_in(&venue, usize::MAX));
    }
    from_ethers(&network).await;
    faults::sell_through_each(&mut network).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the node: run `cargo xtask network-test`"]
async fn on_a_chain_unlike_ours() {
    foreign::deploy_and_sell().await;
}

/// The example knows only the ABI, and takes its key from a keystore file of ours.
async fn from_ethers(network: &Network) {
    let (mut world, url) = (World::at(&network.subxt(0), None).await, &network.gateways[0].url);
    world.list_and_grant("5").await;
    let (chain, funder, _) = network.alloy(0).open(world.dir.path()).await;
    let unsent = chain.transfer(&world.owner, world.stranger.id(), of("1")).await;
    assert!(matches!(unsent, Err(Error::NeedsSubstrateNode)), "{unsent:?}");

    world.buyer = network.alloy(0).new_account();
    chain.transfer(&funder, world.buyer.id(), of("100")).await.unwrap();
    let key_file = world.buyer.ethereum_key().unwrap().to_keystore("test").unwrap();
    fs::write(world.dir.path().join("key.json"), key_file).unwrap();
    let example = |line: &str| {
        let mut command = Command::new(built("TWINMARKET_ETHERS_EXAMPLE"));
        command.args([url, &world.market.address().to_string()]).args(line.split(' '));
        command.current_dir(&world.dir).env("KEYSTORE_PASSWORD", "test").env("NO_PROXY", "*");
        let output = block_in_place(|| command.output()).unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    let assert_says = |line: &str, words: &str| {
        let said = example(line);
        assert!(said.contains(words), "{said}");
    };

    assert_says("catalog", "listing 1: price 1.000000000000000000, quality ");
    assert_says("offer 1 key.json", "order 1: 1.000000000000000000 in escrow");
    assert_eq!(world.serve().await, [Step::Answered]);
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoConsent)]);
    assert_says("offer 1 key.json", "GrantRevoked");
    assert_says("log", &format!("order: 1, buyer: {}", world.buyer.address()));
    assert_says("log", "1 of the log's ");
    println!("The ethers-rs example read the catalog, funded an offer and decoded the log");
}
