//! A subscription stops paying for what is worth nothing. Each step is a new buyer's, as after a restart.

use twinmarket_sale::buyer::Pause;

use super::*;

fn thirty_days_from(first: &str) -> Window {
    Window::new(of(first), of::<Day>(first).checked_add(29).unwrap()).unwrap()
}

/// At this ε the noise is too small to raise a false alarm, or to hide an empty month.
async fn with_room(world: World, question: Question) -> (World, Quote) {
    world.holdings.ledger().set_cap(of("100")).unwrap();
    let listing = world.list_and_grant("100").await;
    let draft = draft_of(&world, thirty_days_from("2024-12-01"));
    world.as_owner().refresh(listing, &draft).await.unwrap();
    let quote = world.quote(Ask::new(listing, question, Epsilon::MAX, Purpose::Research)).await;
    (world, quote)
}

async fn pauses_when_the_data_stops(world: World, question: Question, expected: Pause) -> World {
    let (world, quote) = with_room(world, question).await;
    world.as_buyer().subscribe(quote, 4, WEEK as u32, None).await.unwrap();
    let first = sell(&world).await;
    assert!(!follow(&world).await.first_too_low);
    // The twin has no data after 2024.
    refresh(&world, thirty_days_from("2025-01-01")).await;
    world.wait(WEEK);
    assert_eq!(follow(&world).await.paused, None);
    let second = sell(&world).await;
    assert_eq!(second.offer.query.aggregate().is_some(), first.offer.query.aggregate().is_some());

    world.wait(WEEK);
    let balance = world.balance(&world.buyer).await;
    let Progress { paused, subscription, previous, .. } = follow(&world).await;
    assert_eq!((paused, subscription.remaining), (Some(expected), 2));
    assert!(previous.is_none());
    assert_eq!(world.balance(&world.buyer).await, balance);
    world
}

#[tokio::test]
async fn an_empty_month_pauses_it_until_it_is_resumed() {
    let mean = Question::Figure(Metric::Steps.into(), Rule::Mean(None));
    let world = pauses_when_the_data_stops(World::new().await, mean, Pause::DataStopped).await;
    assert!(world.as_buyer().resume(ID, None).await.unwrap().is_some());
    assert!(world.as_buyer().resume(ID, None).await.unwrap().is_none());
    assert_eq!(follow(&world).await.subscription.remaining, 1);
    sell(&world).await;
    assert_eq!(follow(&world).await.paused, Some(Pause::DataStopped), "it is still empty");
    world.assert_sound().await;
}

#[tokio::test]
async fn days_over_a_threshold_pause_it_when_they_fall_to_nothing() {
    let active = Question::Figure(Metric::Steps.into(), Rule::AtLeast(7_000));
    pauses_when_the_data_stops(World::new().await, active, Pause::TotalVanished).await;
}

#[tokio::test]
async fn a_first_answer_with_no_room_to_fall_is_known_to_rule_out_a_pause() {
    let idle = Question::Figure(Metric::Steps.into(), Rule::AtMost(1));
    let (world, quote) = with_room(World::new().await, idle).await;
    world.as_buyer().subscribe(quote, 4, WEEK as u32, None).await.unwrap();
    assert!(!follow(&world).await.first_too_low, "no answer has come");
    sell(&world).await;
    assert!(follow(&world).await.first_too_low);
    world.wait(WEEK);
    assert!(follow(&world).await.previous.is_some());
    assert!(follow(&world).await.first_too_low, "the next order remembers it");
}

#[tokio::test]
async fn it_pauses_on_a_released_market_and_a_revocation_still_refunds_it() {
    let count = Question::Aggregate(Statistic::Count, Metric::Steps);
    let world = World::first_generation().await;
    let world = pauses_when_the_data_stops(world, count, Pause::DataStopped).await;
    world.market.revoke(&world.owner, GrantId(2)).await.unwrap();
    let Progress { subscription, paused, .. } = follow(&world).await;
    assert_eq!((subscription.ended, paused, escrowed(&world).await), (true, None, Amount::ZERO));
}

#[tokio::test]
async fn a_worse_snapshot_pauses_it_before_anything_is_paid() {
    let world = World::new().await;
    let (good, bad) = (world.listing().await.snapshot, Quality::new(0).unwrap());
    let post = async |quality| {
        world
            .market
            .post_snapshot(&world.owner, LISTING, Snapshot { quality, ..good })
            .await
            .unwrap();
    };
    let quote = world.quote(ask("0.1")).await;
    world.as_buyer().insist_on(&quote, good.quality).unwrap();
    world.as_buyer().subscribe(quote, 5, WEEK as u32, None).await.unwrap();
    let skip_a_week = async |order| {
        world.as_buyer().cancel(OrderId(order)).await.unwrap();
        world.wait(WEEK);
        let Progress { paused, subscription, .. } = follow(&world).await;
        (paused, subscription.latest_order.0)
    };
    let pause = Some(Pause::LowQuality { found: bad, least: good.quality });

    assert_eq!(skip_a_week(1).await, (None, 2));
    post(bad).await;
    assert_eq!(skip_a_week(2).await, (pause, 2));
    post(good.quality).await;
    assert_eq!(follow(&world).await.paused, pause, "only its buyer ends a pause");
    post(bad).await;

    // Resuming accepts that quality once, unless a lower one is stated.
    world.as_buyer().resume(ID, None).await.unwrap();
    follow(&world).await;
    assert_eq!(skip_a_week(3).await, (pause, 3));
    world.as_buyer().resume(ID, Some(bad)).await.unwrap();
    follow(&world).await;
    assert_eq!(skip_a_week(4).await, (None, 5));
}
