//! `cargo xtask network-bench`: the figures in docs/reference/performance.md.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use futures::future::join_all;
use tokio::time::sleep;
use twinmarket_protocol::federation::Action;

use super::{
    costs::{self, Cost},
    stage::Stage,
    validators::Network,
};
use crate::{cohorts, support::*};

const SALES_TIMED: usize = 5;
/// Enough to fill some blocks, and within one grant and the twin's cap.
const BACKLOG: usize = 64;

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the node: run `cargo xtask network-bench`"]
async fn each_call_and_a_sale() {
    let network = Network::start().await;
    network.subxt(0).enter();
    let last_block = use_every_call().await;
    print_costs(costs::in_blocks(&network.validators[0].url, 1, last_block).await);
    time_sales("subxt", Stage::open(network.subxt(0), network.subxt(1)).await).await;
    time_sales("alloy", Stage::open(network.alloy(0), network.alloy(1)).await).await;
}

/// Gives the number of the last block used.
async fn use_every_call() -> u64 {
    let sell = async {
        let world = World::granting(|terms, _| {
            terms.conditions = [Condition::OwnerApproval].into_iter().collect()
        })
        .await;
        let mut hurried = ask("1");
        hurried.lifetime = 30;
        let (overdue, sold) = (world.offered(hurried).await, world.offered(ask("1")).await);
        world.as_buyer().cancel(world.offered(ask("1")).await).await.unwrap();
        world.as_owner().decline(world.offered(ask("1")).await).await.unwrap();
        world.market.approve(&world.owner, sold).await.unwrap();
        while world.collect(overdue).await != OrderState::Refunded {
            sleep(Duration::from_secs(1)).await;
        }
        while world.collect(sold).await != OrderState::Settled {
            world.serve().await;
        }
        let (market, metrics) = (&world.market, world.terms().await.metrics);
        let name = Name::unless_empty("Example Mutual".into()).unwrap();
        market.name_buyer(&world.operator, world.buyer.address(), name).await.unwrap();
        let snapshot = world.listing().await.snapshot;
        market.attest(&world.stranger, LISTING, snapshot, metrics).await.unwrap();
        let id = world.as_buyer().subscribe(world.quote(hurried).await, 3, 60, None).await.unwrap();
        while world.as_buyer().follow(id).await.unwrap().previous.is_none() {
            sleep(Duration::from_secs(1)).await;
        }
        market.end_subscription(&world.buyer, id).await.unwrap();
        world.as_owner().refresh(LISTING, &world.draft()).await.unwrap();
        world.as_owner().replace_relayer_key().await.unwrap();
        world.as_owner().withdraw_everything().await.unwrap();
        world
    };
    let abandon = async {
        let consortium = Consortium::started(|config| config.round_seconds = 60).await;
        let abandon = Action::AbandonRound { round: 1 };
        while consortium.act(&consortium.coordinator, abandon).await.is_err() {
            sleep(Duration::from_secs(3)).await;
        }
        let account = consortium.sites[0].account.address();
        consortium.act(&consortium.coordinator, Action::Remove { account }).await.unwrap();
    };
    let train = Consortium::finished(|config| config.training.rounds = 1);
    let (world, ..) = tokio::join!(sell, abandon, train, cohorts::use_every_call());
    world.federations.view().await.unwrap().block_number()
}

fn print_costs(costs: BTreeMap<String, Vec<Cost>>) {
    println!("Call: ref_time in ms, proof_size in KB, deposit and fee in millionths of a token");
    for (name, mut costs) in costs {
        costs.sort_by_key(|cost| cost.fee);
        let Cost { ref_time, proof_size, deposit, fee } = costs[costs.len() / 2];
        let (millis, kilobytes) = (ref_time as f64 / 1e9, proof_size as f64 / 1e3);
        let (deposit, fee) = (deposit as f64 / 1e6, fee as f64 / 1e6);
        println!("| {name} | {millis:.1} | {kilobytes:.0} | {deposit:.0} | {fee:.0} |");
    }
}

async fn time_sales(transport: &str, mut stage: Stage) {
    let mut times = Vec::new();
    for _ in 0..SALES_TIMED {
        let started = Instant::now();
        let order = stage.offer().await;
        times.push(stage.time_to_answer(order, started).await);
    }
    times.sort();
    println!("From offer to answer over {transport}: {times:.1?}");
    stage.assert_all_sold().await;
}

/// The proofs are made beforehand, so that the chain alone sets the pace.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the node: run `cargo xtask network-bench`"]
async fn sales_a_block() {
    let network = Network::start().await;
    network.subxt(0).enter();
    for batch in [1, Settlement::MAX_BATCH] {
        settle_a_backlog(batch).await;
    }
}

async fn settle_a_backlog(batch: usize) {
    let world = World::new().await;
    let orders = join_all((0..BACKLOG).map(|_| world.offered(ask("0.05")))).await;
    world.serve().await;
    join_all(orders.iter().map(|&order| world.collect(order))).await;
    let mut calls = Vec::new();
    for order in orders {
        calls.push(world.settlement(order, &world.statement(order).await));
    }
    // A slow chain can outlast the client's watch, so the chain's own count says when all are in.
    join_all(calls.chunks(batch).map(|batch| world.market.settle_batch(&world.owner, batch))).await;
    let all_in = async {
        while world.listing().await.sales < BACKLOG as u32 {
            sleep(Duration::from_secs(3)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(600), all_in).await.unwrap();

    let mut in_block = BTreeMap::<_, u32>::new();
    for entry in world.evidence().await.entries {
        if let Event::Settled { .. } = entry.event {
            *in_block.entry(entry.time).or_default() += 1;
        }
    }
    println!(
        "Sales settled in each block, of {BACKLOG} sent at once in batches of {batch}: {in_block:?}"
    );
    world.assert_sound().await;
}
