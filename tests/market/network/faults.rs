//! Sales through each fault, on three markets at once.

use std::{collections::BTreeSet, time::Duration};

use OrderState::{Confirmed, Offered, Settled};
use futures::future::join_all;
use tokio::time::sleep;
use twinmarket_relayer::Error;

use super::{stage::Stage, validators::Network};
use crate::support::*;

const RELAYERS: usize = 0;
const BUYERS: usize = 1;

pub async fn sell_through_each(network: &mut Network) {
    let stages = &mut join_all([
        Stage::open(network.subxt(RELAYERS), network.subxt(BUYERS)),
        Stage::open(network.alloy(RELAYERS), network.alloy(BUYERS)),
        Stage::open(network.subxt(RELAYERS), network.alloy(BUYERS)),
    ])
    .await;
    join_all(stages.iter_mut().map(many_at_once)).await;
    join_all(stages.iter_mut().map(with_the_mailbox_down)).await;
    println!("Sold once with the mailbox down, then back");

    let orders = confirmed(stages).await;
    network.validators[RELAYERS].kill();
    let passes = join_all(stages.iter_mut().map(|stage| stage.relayer.run_once())).await;
    assert!(passes.iter().all(Result::is_err), "{passes:?}");
    network.validators[RELAYERS].revive();
    network.validators[RELAYERS].wait_until_up().await;
    network.gateways[RELAYERS].revive();
    finish(stages, orders, "with the relayer's node restarted").await;

    let orders = confirmed(stages).await;
    network.validators[3].kill();
    finish(stages, orders, "with one validator killed mid-sale").await;

    let orders = confirmed(stages).await;
    network.validators[2].kill();
    sleep(Duration::from_secs(Relayer::FINALITY_MARGIN + 10)).await;
    join_all(stages.iter_mut().map(assert_sends_no_key)).await;
    network.validators[2].revive();
    network.validators[3].revive();
    finish(stages, orders, "with finality stalled, then resumed").await;
}

async fn confirmed(stages: &mut [Stage]) -> Vec<OrderId> {
    let confirm = async |stage: &mut Stage| {
        let order = stage.offer().await;
        stage.bring_to(Confirmed, &[order]).await;
        order
    };
    join_all(stages.iter_mut().map(confirm)).await
}

async fn finish(stages: &mut [Stage], orders: Vec<OrderId>, what: &str) {
    let settle = async |(stage, order): (&mut Stage, OrderId)| {
        stage.bring_to(Settled, &[order]).await;
        stage.assert_all_sold().await;
    };
    join_all(stages.iter_mut().zip(orders).map(settle)).await;
    println!("Sold once {what}");
}

async fn many_at_once(stage: &mut Stage) {
    // The price rises after five sales, and these are all quoted before that.
    let orders = join_all([(); 8].map(|()| stage.offer())).await;
    stage.bring_to(Settled, &orders).await;
    let entries = stage.assert_all_sold().await.entries;
    let offers = entries.iter().filter(|entry| matches!(entry.event, Event::Offered { .. }));
    let blocks = offers.map(|entry| entry.time).collect::<BTreeSet<_>>().len();
    assert!(blocks < orders.len(), "no two shared a block");
}

async fn with_the_mailbox_down(stage: &mut Stage) {
    stage.stop_mailbox().await;
    let order = stage.offer().await;
    stage.until_seller_sees(Offered, &[order]).await;
    let report = stage.relayer.run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Err(Error::Mailbox(_)))]), "{report:?}");
    stage.start_mailbox().await;
    stage.bring_to(Settled, &[order]).await;
    stage.assert_all_sold().await;
}

async fn assert_sends_no_key(stage: &mut Stage) {
    let spent = stage.world.holdings.ledger().spending().unwrap();
    let report = stage.relayer.run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Err(Error::FinalityStalled))]), "{report:?}");
    assert_eq!(stage.world.holdings.ledger().spending().unwrap(), spent);
}
