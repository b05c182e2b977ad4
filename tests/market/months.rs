//! A listing whose budget is one for each calendar month.

use crate::support::*;

async fn monthly(per_month: &str) -> World {
    let world = World::importing(None).await;
    world.as_owner().list_monthly(&world.draft(), of("1"), of(per_month)).await.unwrap();
    world.market.grant(&world.owner, LISTING, world.terms().await).await.unwrap();
    world
}

fn about(from: &str, to: &str, epsilon: &str) -> Ask {
    let mut ask = ask(epsilon);
    (ask.from, ask.to) = (Some(of(from)), Some(of(to)));
    ask
}

/// What each of the first four months of 2024 has left, in hundredths.
async fn left(world: &World) -> Vec<u32> {
    let (listing, view) = (world.listing().await, world.view().await);
    let budget =
        view.monthly_budget(LISTING, &listing, listing.snapshot.range).await.unwrap().unwrap();
    listing.snapshot.range.months().take(4).map(|month| budget.left_in(month).0).collect()
}

#[tokio::test]
async fn an_order_takes_its_epsilon_from_each_month_that_it_touches() {
    let world = monthly("1").await;
    world.settled(about("2024-01-31", "2024-02-01", "0.6")).await;
    world.settled(about("2024-03-01", "2024-03-31", "1")).await;
    assert_eq!(left(&world).await, [40, 40, 0, 100]);

    let mut offer = world.quote(about("2024-02-29", "2024-02-29", "0.4")).await.offer;
    offer.epsilon = Some(of("0.41"));
    let call = sol::offerCall { offer: offer.into() };
    world.assert_refused_paying(&world.buyer, call, of("2"), Refusal::MonthExhausted).await;
    world.assert_sound().await;
}

#[tokio::test]
async fn of_two_offers_for_a_months_last_epsilon_one_is_confirmed_and_a_refund_frees_it() {
    let world = monthly("1").await;
    let first = world.offered(about("2024-02-01", "2024-02-29", "1")).await;
    let second = world.offered(about("2024-02-15", "2024-03-15", "1")).await;
    world.market.confirm(&world.buyer, first, Scalar::ZERO).await.unwrap();
    assert_eq!(left(&world).await, [100, 0, 100, 100]);

    let confirm = sol::confirmCall { order: second.0, confirmation: Scalar::ZERO.into() };
    world.assert_refused(&world.buyer, confirm, Refusal::MonthExhausted).await;
    world.market.decline(&world.owner, first, RefundReason::Declined).await.unwrap();
    assert_eq!(left(&world).await, [100; 4]);

    assert_eq!(world.serve().await, [Step::Answered]);
    world.assert_sound().await;
}

#[tokio::test]
async fn the_relayer_declines_an_offer_whose_month_has_run_out_since() {
    let world = monthly("1").await;
    let first = world.offered(about("2024-02-01", "2024-02-02", "0.6")).await;
    assert_eq!(world.serve().await, [Step::Answered]);
    world.offered(about("2024-02-28", "2024-02-29", "0.6")).await;
    assert_eq!(world.collect(first).await, OrderState::Confirmed);

    let steps = world.serve().await;
    assert!(steps.contains(&Step::Refunded(RefundReason::NoBudget)), "{steps:?}");
    assert_eq!(left(&world).await, [100, 40, 100, 100]);
}
