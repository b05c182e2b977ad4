//! The price rule, the fee and withdrawals.

use alloy_sol_types::SolCall;

use crate::support::*;

async fn declare_quality(world: &World, score: u8) {
    let snapshot =
        Snapshot { quality: Quality::new(score).unwrap(), ..world.listing().await.snapshot };
    world.market.post_snapshot(&world.owner, LISTING, snapshot).await.unwrap();
}

#[tokio::test]
async fn quality_90_costs_1_2_for_five_sales_then_1_32_and_the_owner_gets_98_percent() {
    let world = World::new().await;
    declare_quality(&world, 90).await;

    for (price, share) in [("1.2", "1.176"); 5].into_iter().chain([("1.32", "1.2936")]) {
        assert_eq!(world.view().await.price(LISTING).await.unwrap(), of(price));
        let before = world.balance(&world.owner).await;
        let order = world.settled(ask("0.5")).await;
        assert_eq!(world.order(order).await.price, of(price));
        assert_eq!(Amount(world.balance(&world.owner).await.0 - before.0), of(share));
    }
    assert_eq!(world.credit(&world.operator).await, of("0.1464"));
    world.assert_sound().await;
}

#[tokio::test]
async fn the_surcharge_starts_above_quality_80() {
    let world = World::new().await;
    for (quality, price) in [(80, "1"), (85, "1.2")] {
        declare_quality(&world, quality).await;
        assert_eq!(world.view().await.price(LISTING).await.unwrap(), of(price));
    }
}

#[tokio::test]
pub async fn a_quote_covers_what_the_buyer_ends_up_paying() {
    let world = World::new().await;
    let (quote, before) = (world.quote(ask("1")).await, world.balance(&world.buyer).await);
    world.settled(ask("1")).await;
    let paid = before.0 - world.balance(&world.buyer).await.0;
    assert!(quote.price.0 < paid && paid <= quote.price.0 + quote.fees.0, "{paid}");
}

#[tokio::test]
async fn an_overpayment_is_credited_back_at_once() {
    let world = World::new().await;
    world.market.offer(&world.buyer, world.quote(ask("1")).await.offer, of("3.5")).await.unwrap();
    assert_eq!(world.credit(&world.buyer).await, of("2.5"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_price_finer_than_the_chains_unit_is_paid_to_the_last_digit() {
    let world = World::importing(None).await;
    let listing =
        world.as_owner().list(&world.draft(), of("0.000000000000000150"), of("5")).await.unwrap();
    world.market.grant(&world.owner, listing, world.terms().await).await.unwrap();
    let before = world.balance(&world.owner).await;

    let order = world.settled(ask("1")).await;
    assert_eq!(world.collect(order).await, OrderState::Settled);
    assert_eq!(world.balance(&world.owner).await.0 - before.0, 147);
    assert_eq!(world.paid_out_to(&world.buyer).await, Amount(1_000_000 - 150));
    world.assert_sound().await;
}

#[tokio::test]
async fn anyone_can_trigger_a_withdrawal_and_only_the_rightful_account_gains() {
    let world = World::new().await;
    world.settled(ask("1")).await;
    let (operator, stranger) =
        (world.balance(&world.operator).await, world.balance(&world.stranger).await);

    assert_eq!(
        world.market.withdraw(&world.stranger, world.operator.address()).await.unwrap(),
        of("0.02")
    );
    assert_eq!(Amount(world.balance(&world.operator).await.0 - operator.0), of("0.02"));
    // Freeing the credit's storage refunds its small deposit to whoever does so.
    assert!(world.balance(&world.stranger).await.0 < stranger.0 + of::<Amount>("0.001").0);

    let again = sol::withdrawCall { account: world.operator.address().into() };
    world.assert_refused(&world.operator, again, Refusal::NothingToWithdraw).await;
    assert_eq!(world.view().await.balance().await.unwrap(), Amount::ZERO);
}

#[tokio::test]
async fn money_sent_with_any_call_but_an_offer_is_not_taken() {
    let world = World::new().await;
    for data in [sol::revokeCall { grant: GRANT.0 }.abi_encode(), Vec::new()] {
        world.send_unchecked(&world.owner, data, of("1")).await.unwrap_err();
    }
    assert_eq!(world.view().await.balance().await.unwrap(), Amount::ZERO);
}

#[tokio::test]
pub async fn a_buyer_who_cannot_pay_is_told_how_much_is_missing() {
    let world = World::new().await;
    world.market.chain().transfer(&world.buyer, world.stranger.id(), of("99.5")).await.unwrap();
    let error = Quote::new(&world.market, &world.mailbox, world.buyer.id(), &ask("1"))
        .await
        .err()
        .unwrap()
        .to_string();
    assert!(error.contains("Too little money") && error.contains("balance of 0.49"), "{error}");
}

#[tokio::test]
async fn an_owner_who_cannot_afford_a_listing_pays_nothing() {
    let world = World::importing(None).await;
    world.market.chain().transfer(&world.owner, world.stranger.id(), of("98.997")).await.unwrap();
    let before = world.balance(&world.owner).await;
    assert!(before > of("1"));
    let error = world.as_owner().list(&world.draft(), of("1"), of("5")).await.unwrap_err();
    assert!(error.to_string().contains("Too little money"));
    assert_eq!(
        (world.balance(&world.owner).await, world.holdings.has_listed().unwrap()),
        (before, false)
    );
}

#[tokio::test]
async fn the_owner_gets_the_relayers_float_back_once_no_order_needs_it() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    assert!(world.as_owner().reclaim_float().await.unwrap_err().to_string().contains("still open"));
    world.as_owner().decline(order).await.unwrap();
    assert!(world.as_owner().reclaim_float().await.unwrap() > of("0.999"));
}

#[tokio::test]
async fn a_buyer_with_an_empty_purse_still_reads_the_answer_and_a_closed_account_is_still_paid() {
    let world = World::new().await;
    let (bought, dropped) = (world.settled(ask("1")).await, world.offered(ask("1")).await);
    world.market.cancel(&world.buyer, dropped).await.unwrap();
    world.market.chain().sweep(&world.buyer, world.stranger.id()).await.unwrap();

    let purchase = world.as_buyer().collect(bought).await.unwrap();
    assert!(purchase.answer.is_some() && purchase.withdrawal_error.is_some());
    world.market.withdraw(&world.stranger, world.buyer.address()).await.unwrap();
    world.market.chain().transfer(&world.buyer, world.stranger.id(), of("0.9")).await.unwrap();
}
