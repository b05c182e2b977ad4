//! What the relayer checks for itself, where the contract cannot.

use std::fs;

use twinmarket_proofs::noise_table_hash;

use crate::support::*;

async fn offer_changed(world: &World, edit: impl FnOnce(&mut Offer)) -> OrderId {
    let mut offer = world.quote(ask("1")).await.offer;
    edit(&mut offer);
    world.market.offer(&world.buyer, offer, of("1")).await.unwrap()
}

#[tokio::test]
async fn an_offer_with_the_noise_table_of_a_larger_epsilon_is_declined() {
    let world = World::new().await;
    offer_changed(&world, |offer| {
        offer.noise_table = noise_table_hash(offer.query.aggregate().unwrap(), of("8"))
    })
    .await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::BadOffer)]);
}

#[tokio::test]
async fn an_offer_with_an_unusable_one_time_key_is_declined() {
    let world = World::new().await;
    offer_changed(&world, |offer| offer.buyer_key = [0; 32]).await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::BadOffer)]);
}

#[tokio::test]
async fn a_confirmation_that_is_not_of_its_envelope_is_declined_at_once() {
    let world = World::new().await;
    let order = world.offered(ask("5")).await;
    world.market.confirm(&world.buyer, order, Scalar::ZERO).await.unwrap();
    assert_eq!(world.listing().await.budget_left(), Budget::ZERO);
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::BadConfirmation)]);
    assert_eq!(world.listing().await.budget_left(), of("5"));
}

#[tokio::test]
async fn no_key_is_sent_close_to_the_deadline() {
    let world = World::new().await;
    world.confirmed(ask("1")).await;
    world.wait(DAY - Relayer::DEADLINE_MARGIN + 1);
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::TooLate)]);
}

#[tokio::test]
async fn no_key_is_sent_by_a_relayer_that_cannot_pay_the_fee() {
    let world = World::new().await;
    let (order, key) = (world.confirmed(ask("1")).await, world.relayer_key().await);
    world.market.chain().sweep(&key, world.owner.id()).await.unwrap();

    let (tap, market) = Tap::on(&world).await;
    let report = world.relayer_on(market).run_once().await.unwrap();
    assert!(report.orders[0].1.as_ref().unwrap_err().to_string().contains("Too little money"));
    assert!(!tap.heard(world.statement(order).await.key));
    assert_eq!(world.ledger_spent(), Budget::ZERO);

    world.market.chain().transfer(&world.owner, key.id(), of("0.025")).await.unwrap();
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
}

#[tokio::test]
async fn a_strangers_listing_of_our_commitment_is_not_served() {
    let world = World::new().await;
    let Listing { relayer, snapshot, .. } = world.listing().await;
    let copy = world
        .market
        .create_listing(&world.stranger, relayer, snapshot, of("1"), of("5"))
        .await
        .unwrap();
    world.market.grant(&world.stranger, copy, world.terms().await).await.unwrap();
    world.offered(ask_of(copy, "1")).await;
    assert_eq!(world.serve().await, []);
}

#[tokio::test]
async fn a_stolen_relayer_key_cannot_put_other_days_on_sale_or_change_the_price() {
    let world = World::new().await;
    let withdrawn = world.listing().await.snapshot;
    let autumn = Draft::new(&world.twin.timeline().unwrap(), Some(of("2024-09-01")), None).unwrap();
    world.as_owner().refresh(LISTING, &autumn).await.unwrap();
    let closed = world.list("5").await;
    let of_another_listing = world.view().await.listing(closed).await.unwrap().snapshot;
    let cheaper =
        Snapshot { quality: Quality::new(0).unwrap(), ..autumn.snapshot_on(&world.market) };

    for snapshot in [withdrawn, of_another_listing, cheaper] {
        world.market.post_snapshot(&world.relayer_key().await, LISTING, snapshot).await.unwrap();
        world.offered(ask("1")).await;
        assert_eq!(world.serve().await, [Step::Refunded(RefundReason::SnapshotGone)]);
    }
    world.as_owner().replace_relayer_key().await.unwrap();
    assert_eq!(world.listing().await.snapshot, autumn.snapshot_on(&world.market));
}

#[tokio::test]
async fn a_flooded_or_broken_mailbox_holds_up_no_other_order_and_no_refund() {
    let world = World::new().await;
    let flooded = world.offered(ask("1")).await;
    world.serve().await;
    let (path, _) = files_in(&world.dir.path().join("mailbox/answers")).remove(0);
    (0..300).for_each(|number| fs::write(path.with_file_name(number.to_string()), "junk").unwrap());
    world.offered(ask("1")).await;
    let report = world.relayer_on(world.market.clone()).run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Err(_)), (_, Ok(Step::Answered))]));

    fs::remove_dir_all(world.dir.path().join("mailbox")).unwrap();
    fs::write(world.dir.path().join("mailbox"), "not a folder").unwrap();
    assert_eq!(world.as_buyer().cancel(flooded).await.unwrap(), of("1"));
}

#[tokio::test]
async fn a_damaged_envelope_is_skipped_by_the_buyer_and_sent_again_by_the_relayer() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    world.serve().await;
    let (path, mut bytes) = files_in(&world.dir.path().join("mailbox/answers")).remove(0);
    bytes[40] ^= 1;
    fs::write(&path, &bytes).unwrap();
    fs::write(path.with_file_name(hex::encode(alloy_primitives::keccak256(&bytes))), &bytes)
        .unwrap();
    fs::write(path.with_file_name("notes.txt"), "hello").unwrap();

    let purchase = world.as_buyer().collect(order).await.unwrap();
    assert_eq!((purchase.order.state, purchase.skipped_blobs), (OrderState::Offered, 3));
    assert_eq!(world.serve().await, [Step::Answered]);
    assert_eq!(world.collect(order).await, OrderState::Confirmed);
}

#[tokio::test]
async fn a_changed_proving_key_is_not_used() {
    let world = World::new().await;
    world.confirmed(ask("1")).await;
    for (path, mut bytes) in files_in(&world.dir.path().join("mailbox/proving-keys")) {
        bytes[5_000] ^= 1;
        fs::write(path, bytes).unwrap();
    }

    let report = world.relayer_on(world.market.clone()).run_once().await.unwrap();
    assert!(report.orders[0].1.as_ref().unwrap_err().to_string().contains("proving key"));
    assert_eq!(world.ledger_spent(), Budget::ZERO);
}

#[tokio::test]
async fn a_running_relayer_follows_the_log_from_where_it_was() {
    let world = World::new().await;
    let mut relayer = world.relayer_on(world.market.clone());
    for _ in 0..2 {
        assert!(relayer.run_once().await.unwrap().orders.is_empty());
        let order = world.offered(ask("1")).await;
        relayer.run_once().await.unwrap();
        world.collect(order).await;
        assert_eq!(relayer.run_once().await.unwrap().payout.unwrap(), of("0.98"));
    }
    assert_eq!(world.ledger_spent(), of("2"));
}

#[tokio::test]
async fn no_new_key_is_sent_while_finality_is_stalled() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    let (tap, market) = Tap::on(&world).await;
    let mut relayer = world.relayer_on(market);

    tap.lag(Relayer::FINALITY_MARGIN + 5);
    let report = relayer.run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Err(twinmarket_relayer::Error::FinalityStalled))]));
    assert!(report.finality.is_err() && !tap.heard(world.statement(order).await.key));
    assert_eq!(world.ledger_spent(), Budget::ZERO);

    tap.lag(0);
    assert!(matches!(relayer.run_once().await.unwrap().orders[..], [(_, Ok(Step::Settled(_)))]));
}

#[tokio::test]
pub async fn orders_that_are_served_side_by_side_each_settle_once() {
    let world = World::new().await;
    let mut orders = Vec::new();
    for _ in 0..4 {
        orders.push(world.offered(ask("1")).await);
    }
    assert_eq!(world.serve().await, [Step::Answered; 4]);
    for order in orders {
        world.collect(order).await;
    }
    assert_eq!(world.serve().await, [Step::Settled(of("0.98")); 4]);
    assert_eq!(
        (world.ledger_spent(), world.paid_out_to(&world.owner).await),
        (of("4"), of("3.92"))
    );
    world.assert_sound().await;
}

#[tokio::test]
async fn finality_that_stalls_while_the_proof_is_being_made_stops_the_key() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    let (tap, market) = Tap::on(&world).await;
    let mut relayer = world.relayer_on(market);
    let stall = async {
        tap.until_proving().await;
        tap.lag(Relayer::FINALITY_MARGIN + 5);
    };
    let (report, ()) = tokio::join!(relayer.run_once(), stall);
    assert!(report.unwrap().orders[0].1.is_err() && !tap.heard(world.statement(order).await.key));
}

#[tokio::test]
async fn an_owners_decline_stops_the_key_even_if_it_has_not_landed() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    let (tap, market) = Tap::on(&world).await;
    tap.drop_transactions();
    let cut_off = Owner::new(market, world.owner.clone(), world.holdings.clone());
    assert!(cut_off.decline(order).await.unwrap_err().to_string().contains("may still land"));
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::Declined)]);
}

#[tokio::test]
async fn a_ledger_that_is_started_afresh_under_a_running_relayer_is_raised_again() {
    let world = World::new().await;
    world.settled(ask("2")).await;
    let mut relayer = world.relayer_on(world.market.clone());
    relayer.run_once().await.unwrap();
    world.twin_vault.remove(twinmarket_ledger::Ledger::FILE).unwrap();
    world.holdings.ledger().set_cap(of("10")).unwrap();
    relayer.run_once().await.unwrap();
    assert_eq!(world.ledger_spent(), of("2"));
}
