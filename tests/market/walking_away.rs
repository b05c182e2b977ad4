//! Whoever walks away, at whatever step, the other party gets out whole and unaided.

use crate::support::*;

/// The buyer has the whole price back, and the owner has lost no privacy and no budget.
async fn assert_both_whole(world: &World, order: OrderId, reason: RefundReason, aborts: u32) {
    assert_eq!(world.collect(order).await, OrderState::Refunded);
    assert_eq!(world.order(order).await.refund_reason, Some(reason));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("1"));
    assert!(world.balance(&world.buyer).await > of("99.99"), "less only the chain's fees");

    let (listing, grant) = (world.listing().await, world.view().await.grant(GRANT).await.unwrap());
    assert_eq!((listing.budget_left(), world.ledger_spent()), (of("5"), Budget::ZERO));
    assert_eq!((grant.reserved, grant.sales, listing.aborts), (0, 0, aborts));
    assert_eq!(world.view().await.balance().await.unwrap(), Amount::ZERO);
    world.assert_sound().await;
}

#[tokio::test]
pub async fn the_relayer_never_answers_and_the_buyer_cancels() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    assert_eq!(world.collect(order).await, OrderState::Offered);
    world.as_buyer().cancel(order).await.unwrap();
    assert_both_whole(&world, order, RefundReason::Cancelled, 0).await;
}

#[tokio::test]
async fn the_relayer_leaves_after_the_confirmation_and_the_buyer_waits_out_the_deadline() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    world.wait(DAY - HOUR);
    assert_eq!(world.collect(order).await, OrderState::Confirmed);
    world.wait(HOUR + 1);
    assert_both_whole(&world, order, RefundReason::Expired, 1).await;
}

#[tokio::test]
async fn the_buyer_leaves_with_the_locked_answer_and_the_relayer_expires_the_order() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    assert_eq!(world.serve().await, [Step::Answered]);
    assert_eq!(world.serve().await, []);
    world.wait(DAY + 1);
    let confirm = sol::confirmCall { order: order.0, confirmation: Scalar::ZERO.into() };
    world.assert_refused(&world.buyer, confirm, Refusal::DeadlinePassed).await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::Expired)]);
    assert_both_whole(&world, order, RefundReason::Expired, 0).await;
}

#[tokio::test]
async fn the_buyer_leaves_after_confirming_and_the_owner_is_paid_all_the_same() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    world.serve().await;
    assert_eq!(world.paid_out_to(&world.owner).await, of("0.98"));

    world.wait(365 * DAY);
    std::fs::remove_dir_all(world.dir.path().join("mailbox/answers")).unwrap();
    assert!(
        world.as_buyer().collect(order).await.unwrap().answer.is_some(),
        "and can still read it"
    );
}

#[tokio::test]
async fn both_leave_and_a_stranger_returns_the_money() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    world.wait(DAY + 1);
    world.market.expire(&world.stranger, order).await.unwrap();
    world.market.withdraw(&world.stranger, world.buyer.address()).await.unwrap();
    assert_both_whole(&world, order, RefundReason::Expired, 1).await;
}

#[tokio::test]
pub async fn the_owner_declines_a_confirmed_order() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    world.as_owner().decline(order).await.unwrap();
    assert_both_whole(&world, order, RefundReason::Declined, 1).await;
}

#[tokio::test]
pub async fn of_two_cancellations_at_once_the_loser_is_told_why() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    // On a network both pass their dry run, and the second reverts in the block.
    let cancel = || world.market.cancel(&world.buyer, order);
    let (first, second) = tokio::join!(cancel(), cancel());
    let refusals: Vec<_> =
        [first, second].iter().flat_map(|it| it.as_ref().err()).map(|it| it.refusal()).collect();
    assert_eq!(refusals, [Some(Refusal::AlreadyRefunded)]);
    assert_both_whole(&world, order, RefundReason::Cancelled, 0).await;
}

#[tokio::test]
async fn nobody_ends_an_order_out_of_turn_or_twice() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await.0;
    let decline = |reason: RefundReason| sol::declineCall { order, reason: reason.code() };
    let confirm = sol::confirmCall { order, confirmation: Scalar::ZERO.into() };
    for outsider in [&world.stranger, &world.operator] {
        world.assert_refused(outsider, sol::cancelCall { order }, Refusal::NotBuyer).await;
        world.assert_refused(outsider, confirm.clone(), Refusal::NotBuyer).await;
        world.assert_refused(outsider, decline(RefundReason::Declined), Refusal::NotRelayer).await;
        world
            .assert_refused(outsider, sol::expireCall { order }, Refusal::DeadlineNotReached)
            .await;
    }
    // That would let a seller abort without it being counted.
    world
        .assert_refused(&world.owner, decline(RefundReason::Cancelled), Refusal::InvalidReason)
        .await;

    world.market.cancel(&world.buyer, OrderId(order)).await.unwrap();
    world.wait(DAY + 1);
    world.assert_refused(&world.buyer, sol::cancelCall { order }, Refusal::AlreadyRefunded).await;
    world.assert_refused(&world.buyer, sol::expireCall { order }, Refusal::AlreadyRefunded).await;
    world
        .assert_refused(&world.owner, decline(RefundReason::Declined), Refusal::AlreadyRefunded)
        .await;
}
