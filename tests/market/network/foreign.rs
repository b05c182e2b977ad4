//! A chain with other decimals and pallet indices, accounts mapped by hand, and no precompile of ours.

use std::{fs, path::Path};

use serde_json::Value;
use twinmarket_node_client::{Chain, Error, Market};
use twinmarket_relayer::Deployment;

use super::process::{Process, built, free_ports, node};
use crate::support::*;

fn start_node(dir: &Path) -> Process {
    let spec = node().args(["build-spec", "--chain=dev", "--disable-default-bootnode"]).output();
    let mut spec: Value = serde_json::from_slice(&spec.unwrap().stdout).unwrap();
    let code = fs::read(built("TWINMARKET_FOREIGN_RUNTIME")).unwrap();
    *spec.pointer_mut("/genesis/runtimeGenesis/code").unwrap() =
        format!("0x{}", hex::encode(code)).into();
    fs::write(dir.join("spec.json"), spec.to_string()).unwrap();

    let ([port], mut command) = (free_ports(), node());
    command.args(["--chain=spec.json", "--alice", "--loopback", "--no-telemetry", "--port=0"]);
    command.arg("--unsafe-force-node-key-generation").arg(format!("--rpc-port={port}"));
    Process::start(command, dir, "node", format!("ws://127.0.0.1:{port}"))
}

pub async fn deploy_and_sell() {
    let dir = tempfile::tempdir().unwrap();
    let node = start_node(dir.path());
    let gateway = Process::gateway_to(&node, dir.path(), "gateway").await;
    let mut world = World::at(&Venue::Subxt(node.url.clone()), None).await;
    let chain = world.market.chain().clone();

    let too_fine = chain.transfer(&world.owner, world.buyer.id(), of("1.00000000001")).await;
    assert!(matches!(too_fine, Err(Error::AmountTooFine(unit)) if unit == of("0.0000000001")));
    assert_eq!(chain.balance(world.buyer.address()).await.unwrap(), Amount::ZERO, "not mapped");
    assert_eq!(chain.balance_of(world.buyer.id()).await.unwrap(), of("99.999"));
    world.list_and_grant("5").await;
    let before = world.balance(&world.owner).await;
    world.answer(world.settled(ask("1")).await).await;
    assert_eq!(Amount(world.balance(&world.owner).await.0 - before.0), of("0.98"));
    world.assert_sound().await;

    // An Ethereum buyer needs the deployment file to tell which chain this is.
    assert!(matches!(Chain::dial(&gateway.url).await, Err(Error::UnnamedChain)));
    let deployment = Deployment::of(&world.market, String::new(), String::new()).await.unwrap();
    let through_gateway = deployment.dial(&gateway.url).await.unwrap();
    world.buyer = rich_ethereum_key().into();
    let market: Market = deployment.check(&through_gateway, &world.mailbox).await.unwrap();
    let (mailbox, account) = (world.mailbox.clone(), world.buyer.clone());
    let buyer = Buyer::new(market.clone(), mailbox, account, world.purchases.clone());
    let quote = Quote::new(&market, &world.mailbox, world.buyer.id(), &ask("1")).await.unwrap();
    let order = buyer.offer(quote).await.unwrap();
    assert_eq!(world.serve().await, [Step::Answered]);
    assert_eq!(buyer.collect(order).await.unwrap().order.state, OrderState::Confirmed);
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    // A transaction through the gateway waits for it to catch up.
    through_gateway.transfer(&world.buyer, world.owner.id(), of("1")).await.unwrap();
    assert!(buyer.collect(order).await.unwrap().answer.is_some());

    let log = market.view().await.unwrap().log_since(LogHead::default()).await;
    assert!(matches!(log, Err(Error::PartialLog)), "{log:?}");
    world.assert_sound().await;
    println!("Sold to both kinds of buyer on a chain unlike ours");
}
