//! `settle`: it pays for a proof of this order and no other, once, and always before the deadline.

use alloy_primitives::{U256, uint};

use crate::support::*;

/// From EIP-197.
const MODULUS: U256 =
    uint!(21888242871839275222246405745257275088548364400416034343698204186575808495617_U256);

/// A proof that is valid for the order as `edit` would have it is refused for the order as it is,
/// even from a buyer who confirmed that other answer, so that the edit is the only difference.
async fn assert_proof_does_not_carry(world: &World, edit: impl FnOnce(&mut OrderId, &mut Order)) {
    let order = world.offered(ask("1")).await;
    let other = world.statement_if(order, edit).await;
    world.market.confirm(&world.buyer, order, other.confirmation).await.unwrap();
    world
        .assert_refused(
            &world.relayer_key().await,
            world.settle_call(order, &other),
            Refusal::InvalidProof,
        )
        .await;
}

fn edit_aggregate(order: &mut Order, edit: impl FnOnce(&mut Aggregate)) {
    let mut aggregate = order.offer.query.aggregate().unwrap();
    edit(&mut aggregate);
    order.offer.query = Query::Aggregate(aggregate);
}

#[tokio::test]
async fn a_proof_for_another_order() {
    assert_proof_does_not_carry(&World::new().await, |id, _| id.0 += 1).await;
}

#[tokio::test]
async fn a_proof_for_another_snapshot() {
    let world = World::new().await;
    let other = world.list("5").await;
    let snapshot = world.view().await.listing(other).await.unwrap().snapshot;
    assert_proof_does_not_carry(&world, |_, order| order.snapshot = snapshot).await;
}

#[tokio::test]
async fn a_proof_for_another_query() {
    let world = World::new().await;
    let shorter = Window::new(of("2024-01-02"), of("2024-12-31")).unwrap();
    assert_proof_does_not_carry(&world, |_, order| edit_aggregate(order, |it| it.window = shorter))
        .await;
    assert_proof_does_not_carry(&world, |_, order| {
        edit_aggregate(order, |it| it.metric = Metric::Mood)
    })
    .await;
    assert_proof_does_not_carry(&world, |_, order| {
        edit_aggregate(order, |it| it.statistic = Statistic::Mean)
    })
    .await;
}

#[tokio::test]
async fn a_proof_for_another_epsilon() {
    assert_proof_does_not_carry(&World::new().await, |_, order| {
        order.offer.epsilon = Some(of("0.99"))
    })
    .await;
}

#[tokio::test]
async fn a_proof_for_another_nonce() {
    assert_proof_does_not_carry(&World::new().await, |_, order| order.offer.nonce[15] ^= 1).await;
}

#[tokio::test]
async fn a_proof_of_an_answer_that_the_buyer_did_not_confirm() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    world.market.confirm(&world.buyer, order, Scalar::ZERO).await.unwrap();
    let call = world.settle_call(order, &world.statement(order).await);
    world.assert_refused(&world.owner, call, Refusal::InvalidProof).await;
}

#[tokio::test]
pub async fn a_wrong_key() {
    let world = World::new().await;
    let (_, call) = world.ready_to_settle().await;
    let plus = |addend: U256| sol::settleCall {
        key: (U256::from_be_bytes(call.key.0) + addend).into(),
        ..call.clone()
    };
    world.assert_refused(&world.owner, plus(U256::ONE), Refusal::InvalidProof).await;
    // The same point on the curve, so only the range check stands in its way.
    world.assert_refused(&world.owner, plus(MODULUS), Refusal::NotAFieldElement).await;
    world.market.send(&world.owner, &call, Amount::ZERO).await.unwrap();
}

#[tokio::test]
async fn every_other_public_input_past_the_modulus() {
    let (world, past) = (World::new().await, alloy_primitives::B256::from(MODULUS));
    let offer = sol::Offer::from(world.quote(ask("1")).await.offer);
    for offer in
        [sol::Offer { snapshot: past, ..offer.clone() }, sol::Offer { noiseTable: past, ..offer }]
    {
        let call = sol::offerCall { offer };
        world.assert_refused_paying(&world.buyer, call, of("1"), Refusal::NotAFieldElement).await;
    }
    let snapshot = sol::Snapshot { commitment: past, ..world.listing().await.snapshot.into() };
    let call = sol::postSnapshotCall { listing: LISTING.0, snapshot };
    world.assert_refused(&world.owner, call, Refusal::NotAFieldElement).await;
    let call = sol::confirmCall { order: world.offered(ask("1")).await.0, confirmation: past };
    world.assert_refused(&world.buyer, call, Refusal::NotAFieldElement).await;
}

#[tokio::test]
async fn bytes_that_are_no_proof() {
    let world = World::new().await;
    let (_, call) = world.ready_to_settle().await;
    let off_the_curve = |index: usize| {
        let mut proof = call.proof.to_vec();
        proof[index] ^= 1;
        proof
    };
    for proof in [
        off_the_curve(63),
        off_the_curve(191),
        off_the_curve(255),
        vec![0; 256],
        call.proof[1..].to_vec(),
        vec![],
    ] {
        let call = sol::settleCall { proof: proof.into(), ..call.clone() };
        world.assert_refused(&world.owner, call, Refusal::InvalidProof).await;
    }
}

#[tokio::test]
async fn a_stranger_or_the_buyer_settling() {
    let world = World::new().await;
    let (_, call) = world.ready_to_settle().await;
    for sender in [&world.stranger, &world.buyer, &world.operator] {
        world.assert_refused(sender, call.clone(), Refusal::NotRelayer).await;
    }
}

#[tokio::test]
async fn settling_twice() {
    let world = World::new().await;
    let (_, call) = world.ready_to_settle().await;
    world.market.send(&world.owner, &call, Amount::ZERO).await.unwrap();
    world.assert_refused(&world.owner, call, Refusal::AlreadySettled).await;
    assert_eq!(world.credit(&world.owner).await, of("0.98"));
}

#[tokio::test]
async fn settling_before_the_buyer_confirms() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    let call = world.settle_call(order, &world.statement(order).await);
    world.assert_refused(&world.owner, call, Refusal::NotConfirmed).await;
}

#[tokio::test]
async fn settling_after_the_deadline_or_a_refund() {
    let world = World::new().await;
    let (order, call) = world.ready_to_settle().await;
    world.wait(DAY + 1);
    world.assert_refused(&world.owner, call.clone(), Refusal::DeadlinePassed).await;
    world.market.expire(&world.stranger, order).await.unwrap();
    world.assert_refused(&world.owner, call, Refusal::AlreadyRefunded).await;
}

#[tokio::test]
async fn a_key_on_the_wire_is_paid_for_whatever_has_happened_since_the_confirmation() {
    let world = World::new().await;
    let (relayer, (order, call)) = (world.relayer_key().await, world.ready_to_settle().await);

    world.as_owner().refresh(LISTING, &world.draft()).await.unwrap();
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    world.market.delist(&world.owner, LISTING).await.unwrap();
    world.market.replace_relayer(&world.owner, LISTING, world.stranger.address()).await.unwrap();
    world
        .assert_refused(&world.buyer, sol::cancelCall { order: order.0 }, Refusal::AlreadyConfirmed)
        .await;
    world
        .assert_refused(
            &world.buyer,
            sol::expireCall { order: order.0 },
            Refusal::DeadlineNotReached,
        )
        .await;
    world.wait(DAY - HOUR);

    world.market.send(&relayer, &call, Amount::ZERO).await.unwrap();
    assert_eq!(world.credit(&world.owner).await, of("0.98"));
    let report = world.evidence().await.verify();
    assert!(
        report.ok && report.notes[0].message.contains("after its consent had ended"),
        "{report:?}"
    );
}

#[tokio::test]
async fn a_market_cannot_be_deployed_with_a_broken_verifying_key() {
    let world = World::importing(None).await;
    let mut off_the_curve = PROVING_KEY.verifying_key();
    off_the_curve.0[VerifyingKey::LEN - 1] ^= 1;
    let mut without_gamma = PROVING_KEY.verifying_key();
    without_gamma.0[192..320].fill(0);
    for key in [off_the_curve, without_gamma, VerifyingKey([0; VerifyingKey::LEN])] {
        let sound = PROVING_KEY.verifying_key();
        for keys in [[key.clone(), sound.clone()], [sound, key]] {
            let deployed = twinmarket_node_client::Market::deploy_second(
                &world.federations,
                &world.operator,
                keys,
                KeyHashes::default(),
                None,
            )
            .await;
            assert_eq!(deployed.err().unwrap().refusal(), Some(Refusal::InvalidVerifyingKey));
        }
    }
}
