//! The privacy budget holds across orders, listings, crashes and old backups.

use std::fs;

use crate::support::*;

async fn readable(world: &World, orders: [OrderId; 2]) -> [bool; 2] {
    let read = async |order| world.as_buyer().collect(order).await.unwrap().answer.is_some();
    [read(orders[0]).await, read(orders[1]).await]
}

#[tokio::test]
pub async fn of_two_orders_for_the_last_of_a_listings_budget_only_one_is_confirmed() {
    let world = World::new().await;
    let orders = [world.offered(ask("3")).await, world.offered(ask("3")).await];
    assert_eq!(world.serve().await, [Step::Answered; 2]);

    assert_eq!(world.collect(orders[1]).await, OrderState::Confirmed);
    let confirmation = world.statement(orders[0]).await.confirmation.into();
    let late = sol::confirmCall { order: orders[0].0, confirmation };
    world.assert_refused(&world.buyer, late, Refusal::BudgetExhausted).await;
    assert_eq!(world.collect(orders[0]).await, OrderState::Refunded);

    world.serve().await;
    assert_eq!(readable(&world, orders).await, [false, true]);
    assert_eq!([world.listing().await.spent, world.ledger_spent()], [of("3"); 2]);
    assert_eq!(world.paid_out_to(&world.buyer).await, of("1"));
    world.assert_sound().await;
}

#[tokio::test]
async fn of_two_orders_on_two_listings_for_the_last_of_the_twins_cap_only_one_key_is_ever_sent() {
    let world = World::new().await;
    let second = world.list_and_grant("5").await;
    world.holdings.ledger().set_cap(of("5")).unwrap();
    let orders = [world.offered(ask("3")).await, world.offered(ask_of(second, "3")).await];
    world.serve().await;
    for order in orders {
        assert_eq!(world.collect(order).await, OrderState::Confirmed, "each listing has room");
    }

    let (tap, market) = Tap::on(&world).await;
    let (mut one, mut other) = (world.relayer_on(market.clone()), world.relayer_on(market));
    let (one, other) = tokio::join!(one.run_once(), other.run_once());
    assert_eq!(one.unwrap().orders.len() + other.unwrap().orders.len(), 2);

    // They are proven side by side, so either may win.
    let sold = readable(&world, orders).await;
    assert_ne!(sold[0], sold[1]);
    for (order, is_sold) in orders.into_iter().zip(sold) {
        assert_eq!(tap.heard(world.statement(order).await.key), is_sold);
        assert_eq!(
            world.order(order).await.refund_reason,
            (!is_sold).then_some(RefundReason::NoBudget)
        );
    }
    assert_eq!(world.ledger_spent(), of("3"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_key_that_was_sent_and_never_landed_stays_charged() {
    let world = World::new().await;
    let order = world.confirmed(ask("2")).await;
    let (tap, market) = Tap::on(&world).await;
    tap.drop_transactions();
    let report = world.relayer_on(market).run_once().await.unwrap();
    assert!(report.orders[0].1.is_err() && tap.heard(world.statement(order).await.key));

    world.wait(DAY + 1);
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::Expired)]);
    assert_eq!((world.listing().await.spent, world.ledger_spent()), (Budget::ZERO, of("2")));
}

#[tokio::test]
async fn a_key_that_was_sent_is_settled_and_charged_once_even_with_consent_mailbox_and_snapshot_gone()
 {
    let world = World::new().await;
    let order = world.confirmed(ask("2")).await;
    let (tap, market) = Tap::on(&world).await;
    tap.drop_transactions();
    world.relayer_on(market).run_once().await.unwrap();
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    assert!(
        world.as_owner().decline(order).await.unwrap_err().to_string().contains("has been sent")
    );

    for folder in ["mailbox", "vault/twin/snapshots"] {
        fs::remove_dir_all(world.dir.path().join(folder)).unwrap();
    }

    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    assert!(tap.heard(world.order(order).await.key), "the second try used the same key");
    assert_eq!(world.ledger_spent(), of("2"));
}

#[tokio::test]
async fn an_old_backup_of_the_ledger_is_raised_to_what_the_chain_shows() {
    let world = World::new().await;
    world.holdings.ledger().set_cap(of("3")).unwrap();
    let file = world.dir.path().join("vault/twin/ledger");
    let backup = fs::read(&file).unwrap();
    world.settled(ask("2")).await;

    fs::write(&file, backup).unwrap();
    assert_eq!(world.ledger_spent(), Budget::ZERO);
    world.offered(ask("2")).await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoBudget)]);
    assert_eq!(world.ledger_spent(), of("2"));
}

#[tokio::test]
async fn a_lost_ledger_stops_sales_until_the_owner_sets_a_cap_again() {
    let world = World::new().await;
    world.settled(ask("2")).await;
    fs::remove_file(world.dir.path().join("vault/twin/ledger")).unwrap();
    world.offered(ask("2")).await;
    let error = world.relayer_on(world.market.clone()).run_once().await.unwrap_err();
    assert!(error.to_string().contains("ledger is missing"));

    world.holdings.ledger().set_cap(of("3")).unwrap();
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoBudget)]);
}

#[tokio::test]
async fn under_a_daily_cap_only_answers_about_the_same_day_add_up_even_after_a_lost_ledger() {
    let world = World::new().await;
    let ledger = world.holdings.ledger();
    let start_daily = || ledger.set_cap(of("1")).and_then(|()| ledger.set_daily(true)).unwrap();
    start_daily();
    let about = |from: &str, to: &str| {
        let mut ask = ask("1");
        (ask.from, ask.to) = (Some(of(from)), Some(of(to)));
        ask
    };
    world.settled(about("2024-01-01", "2024-01-31")).await;
    world.settled(about("2024-02-01", "2024-02-29")).await;
    assert_eq!((world.listing().await.spent, world.ledger_spent()), (of("2"), of("1")));

    fs::remove_file(world.dir.path().join("vault/twin/ledger")).unwrap();
    start_daily();
    world.offered(about("2024-02-29", "2024-03-31")).await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoBudget)]);
    world.settled(about("2024-03-01", "2024-03-31")).await;
    assert_eq!(world.ledger_spent(), of("1"));
}
