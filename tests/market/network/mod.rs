//! Sales on four real validators, through each fault. One network serves for all, as it is slow to start.

mod stage;
mod validators;

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use OrderState::{Confirmed, Settled};
use tokio::time::sleep;
use twinmarket_relayer::Error;

use self::stage::{RELAYERS_NODE, Stage};
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the node: run `cargo xtask network-test`"]
async fn no_order_is_lost_or_served_twice() {
    let mut stage = Stage::open().await;
    let started = Instant::now();
    let first = stage.offer().await;
    stage.bring_to(Settled, &[first]).await;
    println!("From offer to answer: {:.1?}", started.elapsed());
    stage.assert_all_sold().await;

    many_at_once(&mut stage).await;
    with_the_mailbox_down(&mut stage).await;
    with_the_relayers_node_restarted(&mut stage).await;
    with_one_validator_killed(&mut stage).await;
    with_finality_stalled(&mut stage).await;
}

async fn confirmed(stage: &mut Stage) -> OrderId {
    let order = stage.offer().await;
    stage.bring_to(Confirmed, &[order]).await;
    order
}

async fn finish(stage: &mut Stage, order: OrderId, what: &str) {
    stage.bring_to(Settled, &[order]).await;
    stage.assert_all_sold().await;
    println!("Sold once {what}");
}

async fn many_at_once(stage: &mut Stage) {
    // The price rises after five sales, and these are all quoted before that.
    let orders = futures::future::join_all([(); 8].map(|()| stage.offer())).await;
    stage.bring_to(Settled, &orders).await;
    let entries = stage.assert_all_sold().await.entries;
    let offers = entries.iter().filter(|entry| matches!(entry.event, Event::Offered { .. }));
    assert!(
        offers.map(|entry| entry.time).collect::<BTreeSet<_>>().len() < 9,
        "no two shared a block"
    );
    let settlements =
        entries.iter().filter(|entry| matches!(entry.event, Event::Settled { .. })).skip(1);
    println!(
        "Eight orders settled in {} block(s)",
        settlements.map(|entry| entry.time).collect::<BTreeSet<_>>().len()
    );
}

async fn with_the_mailbox_down(stage: &mut Stage) {
    stage.stop_mailbox().await;
    let order = stage.offer().await;
    sleep(Duration::from_secs(3)).await;
    let report = stage.relayer.run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Err(Error::Mailbox(_)))]), "{report:?}");
    stage.start_mailbox().await;
    finish(stage, order, "with the mailbox down, then back").await;
}

async fn with_the_relayers_node_restarted(stage: &mut Stage) {
    let order = confirmed(stage).await;
    stage.validators.kill(RELAYERS_NODE);
    assert!(stage.relayer.run_once().await.is_err());
    stage.validators.revive(RELAYERS_NODE);
    finish(stage, order, "with the relayer's node restarted").await;
}

async fn with_one_validator_killed(stage: &mut Stage) {
    let order = confirmed(stage).await;
    stage.validators.kill(3);
    finish(stage, order, "with one validator killed mid-sale").await;
}

/// One validator is down already.
async fn with_finality_stalled(stage: &mut Stage) {
    let order = confirmed(stage).await;
    sleep(Duration::from_secs(3)).await;
    stage.validators.kill(2);
    sleep(Duration::from_secs(Relayer::FINALITY_MARGIN + 5)).await;
    let spent = stage.holdings.ledger().spending().unwrap();
    let report = stage.relayer.run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Err(Error::FinalityStalled))]), "{report:?}");
    assert_eq!(stage.holdings.ledger().spending().unwrap(), spent);

    stage.validators.revive(2);
    stage.validators.revive(3);
    finish(stage, order, "with finality stalled, then resumed").await;
}
