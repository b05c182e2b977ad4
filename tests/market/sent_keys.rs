//! Keys that a node has heard, and that the contract has not paid for.

use std::{fs, net::TcpListener, time::Duration};

use twinmarket_relayer::Warning;

use crate::support::*;

async fn with_keys_lost<const COUNT: usize>(world: &World) -> [OrderId; COUNT] {
    let mut orders = Vec::new();
    for _ in 0..COUNT {
        let order = world.offered(ask("1")).await;
        let confirmation = world.statement(order).await.confirmation;
        world.market.confirm(&world.buyer, order, confirmation).await.unwrap();
        orders.push(order);
    }
    let (tap, market) = Tap::on(world).await;
    tap.drop_transactions();
    let report = world.relayer_on(market).run_once().await.unwrap();
    assert_eq!(report.orders.iter().filter(|(_, outcome)| outcome.is_err()).count(), COUNT);
    orders.try_into().unwrap()
}

async fn told_unpaid(world: &World) -> Vec<OrderId> {
    let warnings = world.relayer_on(world.market.clone()).run_once().await.unwrap().warnings;
    let unpaid = |it| if let Warning::KeyUnpaid(order) = it { order } else { panic!("{it}") };
    warnings.into_iter().map(unpaid).collect()
}

#[tokio::test]
async fn a_mailbox_that_keeps_a_pass_waiting_does_not_stop_their_retries() {
    let world = World::new().await;
    let [order] = with_keys_lost(&world).await;
    world.offered(ask("1")).await;

    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let mailbox = Mailbox::at(&format!("http://{}", silent.local_addr().unwrap())).unwrap();
    let (tap, market) = Tap::on(&world).await;
    // One more than a key's first tries.
    tap.drop_next_transactions(5);
    let mut relayer = Relayer::new(market, mailbox, world.holdings.clone(), world.owner.address());
    let paid = async {
        while world.order(order).await.state != OrderState::Settled {
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    };
    tokio::select! {
        report = relayer.run_once() => panic!("the pass ended first: {report:?}"),
        () = paid => assert_eq!(world.credit(&world.owner).await, of("0.98")),
    }
}

#[tokio::test]
async fn they_are_paid_for_after_the_listing_goes_to_another_machine() {
    let world = World::new().await;
    with_keys_lost::<1>(&world).await;
    world.market.replace_relayer(&world.owner, LISTING, world.stranger.address()).await.unwrap();
    let report = world.relayer_on(world.market.clone()).run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Ok(Step::Settled(_)))]), "{report:?}");
}

#[tokio::test]
async fn the_pass_that_sends_one_again_also_pays_the_owner() {
    let world = World::new().await;
    with_keys_lost::<1>(&world).await;
    let report = world.relayer_on(world.market.clone()).run_once().await.unwrap();
    assert_eq!(report.payout.unwrap(), of("0.98"));
}

#[tokio::test]
async fn a_replaced_relayer_key_keeps_its_fee_money_until_they_are_paid_for() {
    let world = World::new().await;
    with_keys_lost::<1>(&world).await;
    let old = world.relayer_key().await;
    let float = world.balance(&old).await;
    world.as_owner().replace_relayer_key().await.unwrap();
    assert_eq!(world.balance(&old).await, float);

    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    world.as_owner().replace_relayer_key().await.unwrap();
    assert_eq!(world.balance(&old).await, Amount::ZERO);
}

#[tokio::test]
async fn they_are_paid_for_with_only_what_outlives_an_erased_twin() {
    let world = World::new().await;
    with_keys_lost::<1>(&world).await;
    let erase = |kept: &[&str]| {
        let all = world.twin_vault.file_names()?;
        let mut lost = all.iter().filter(|it| !kept.contains(&it.as_str()));
        lost.try_for_each(|name| world.twin_vault.remove(name))
    };
    assert!(world.holdings.erase_with(erase).await.unwrap());
    let commitment = world.listing().await.snapshot.commitment;
    assert!(world.holdings.opening(commitment).unwrap().is_none());
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
}

#[tokio::test]
async fn erasing_waits_for_a_relayer_that_is_proving_and_so_keeps_its_settlement() {
    let world = World::new().await;
    world.confirmed(ask("1")).await;
    let (tap, market) = Tap::on(&world).await;
    tap.drop_transactions();
    let mut relayer = world.relayer_on(market);
    let erase = async {
        // There is no settlement to keep until the proof is made.
        tap.until_proving().await;
        world.holdings.erase_with(|_| Ok(())).await.unwrap()
    };
    let (report, has_sent_keys) = tokio::join!(relayer.run_once(), erase);
    assert!(report.unwrap().orders[0].1.is_err());
    assert!(has_sent_keys);
}

#[tokio::test]
async fn the_owner_is_told_once_of_each_that_is_never_paid_for() {
    let world = World::new().await;
    let orders = with_keys_lost::<2>(&world).await;
    world.wait(DAY + 1);
    world.market.expire(&world.buyer, orders[0]).await.unwrap();
    // As training does, which shows no warnings.
    world.relayer_on(world.market.clone()).catch_up().await.unwrap();

    assert_eq!(told_unpaid(&world).await, orders);
    assert_eq!(told_unpaid(&world).await, []);
}

#[tokio::test]
async fn a_damaged_file_of_an_ended_order_stops_nothing() {
    let world = World::new().await;
    let orders = with_keys_lost::<1>(&world).await;
    world.wait(DAY + 1);
    world.market.expire(&world.buyer, orders[0]).await.unwrap();
    let mut kept = files_in(world.dir.path());
    kept.retain(|(path, _)| path.parent().unwrap().ends_with("settlements"));
    fs::write(&kept[0].0, "damaged").unwrap();

    assert_eq!(told_unpaid(&world).await, orders);
    assert_eq!(told_unpaid(&world).await, []);
}
