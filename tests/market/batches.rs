//! Batches through the client and the relayer, with the real circuits. `tests/invariants` has the
//! contract's own cases.

use alloy_sol_types::SolCall;
use twinmarket_relayer::Warning;

use crate::support::*;

async fn three_confirmed(world: &World) -> Vec<OrderId> {
    let mut orders = Vec::new();
    for _ in 0..3 {
        orders.push(world.offered(ask("1")).await);
    }
    world.serve().await;
    for &order in &orders {
        assert_eq!(world.collect(order).await, OrderState::Confirmed);
    }
    orders
}

#[tokio::test]
pub async fn one_bad_proof_in_a_batch_costs_the_others_nothing() {
    let (world, mut batch) = (World::new().await, Vec::new());
    let orders = three_confirmed(&world).await;
    for &order in &orders {
        batch.push(world.settlement(order, &world.statement(order).await));
    }
    let honest = std::mem::replace(&mut batch[1].key, Scalar::ZERO);

    let settle = async |batch: &[Settlement]| world.market.settle_batch(&world.owner, batch).await;
    assert_eq!(settle(&batch).await.unwrap(), [orders[0], orders[2]]);
    assert_eq!(world.credit(&world.owner).await, of("1.96"));
    assert_eq!(settle(&batch).await.unwrap_err().refusal(), Some(Refusal::AlreadySettled));
    assert_eq!(settle(&batch[1..]).await.unwrap_err().refusal(), Some(Refusal::InvalidProof));
    assert_eq!(settle(&[]).await.unwrap_err().refusal(), Some(Refusal::InvalidBatch));

    batch[1].key = honest;
    assert_eq!(settle(&batch).await.unwrap(), [orders[1]]);
    world.assert_sound().await;
}

/// Twice its weight would not fit a transaction. Naming one order many times saves making proofs.
#[tokio::test]
async fn the_client_sends_a_full_batch_with_three_bad_proofs() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    let mut batch = [world.settlement(order, &world.statement(order).await); Settlement::MAX_BATCH];
    for spoilt in [0, 13, 31] {
        batch[spoilt].key = Scalar::ZERO;
    }
    assert_eq!(world.market.settle_batch(&world.owner, &batch).await.unwrap(), [order]);
}

#[tokio::test]
async fn a_relayer_sends_its_keys_together_but_for_one_whose_consent_ended_meanwhile() {
    let world = World::new().await;
    let revoked = world.offered(ask_of(world.list_and_grant("5").await, "1")).await;
    three_confirmed(&world).await;
    world.collect(revoked).await;
    let (tap, market) = Tap::on(&world).await;
    let mut relayer = world.relayer_on(market);
    let revoke = async {
        tap.until_proving().await;
        world.market.revoke(&world.owner, GrantId(2)).await.unwrap();
    };
    let (report, ()) = tokio::join!(relayer.run_once(), revoke);

    let steps: Vec<_> = report.unwrap().orders.into_iter().map(|(_, step)| step.unwrap()).collect();
    assert_eq!(steps[1..], [Step::Settled(of("0.98")); 3]);
    assert_eq!(steps[..1], [Step::Refunded(RefundReason::NoConsent)]);
    assert!(tap.heard_bytes(&sol::settleBatchCall::SELECTOR));
    assert!(!tap.heard_bytes(&sol::settleCall::SELECTOR));
    assert!(!tap.heard(world.statement(revoked).await.key));
    assert_eq!(world.ledger_spent(), of("3"));
}

#[tokio::test]
async fn the_keys_of_a_batch_that_was_lost_are_paid_for_even_after_a_revocation() {
    let world = World::new().await;
    three_confirmed(&world).await;
    let (tap, market) = Tap::on(&world).await;
    tap.drop_transactions();
    let report = world.relayer_on(market).run_once().await.unwrap();
    assert!(matches!(report.warnings[..], [Warning::BatchFailed(_)]));
    assert!(report.orders.iter().all(|(_, outcome)| outcome.is_err()));
    assert_eq!(world.ledger_spent(), of("3"));

    world.market.revoke(&world.owner, GRANT).await.unwrap();
    assert_eq!(world.serve().await, [Step::Settled(of("0.98")); 3]);
}
