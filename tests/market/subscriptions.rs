//! Prepaid answers: each is an ordinary sale, and whatever is not sold goes back.

mod months;
mod pauses;

use twinmarket_relayer::Progress;

use crate::support::*;

const ID: SubscriptionId = SubscriptionId(1);
const WEEK: u64 = 7 * DAY;

async fn subscribed_to(world: &World, ask: Ask, answers: u32, each: Option<&str>) {
    let (buyer, quote) = (world.as_buyer(), world.quote(ask).await);
    assert_eq!(buyer.subscribe(quote, answers, WEEK as u32, each.map(of)).await.unwrap(), ID);
}

async fn subscribed(answers: u32, each: Option<&str>) -> World {
    let world = World::new().await;
    subscribed_to(&world, ask("0.1"), answers, each).await;
    world
}

async fn follow(world: &World) -> Progress {
    world.as_buyer().follow(ID).await.unwrap()
}

/// Takes the latest order from its offer to its answer.
async fn sell(world: &World) -> Order {
    assert_eq!(world.serve().await, [Step::Answered]);
    assert_eq!(follow(world).await.latest.order.state, OrderState::Confirmed);
    assert!(matches!(world.serve().await[..], [Step::Settled(_)]));
    let latest = follow(world).await.latest;
    assert!(latest.answer.is_some());
    latest.order
}

fn draft_of(world: &World, days: Window) -> Draft {
    Draft::new(&world.twin.timeline().unwrap(), Some(days.first()), Some(days.last())).unwrap()
}

/// Puts other days on sale in the listing that the subscription asks.
async fn refresh(world: &World, days: Window) {
    let listing = world.view().await.subscription(ID).await.unwrap().listing;
    world.as_owner().refresh(listing, &draft_of(world, days)).await.unwrap();
}

async fn escrowed(world: &World) -> Amount {
    world.view().await.status().await.unwrap().escrowed
}

async fn renewal(world: &World) -> sol::renewCall {
    sol::renewCall { subscription: ID.0, offer: world.quote(ask("0.1")).await.offer.into() }
}

#[tokio::test]
async fn each_period_is_a_proven_sale_on_the_newest_snapshot_with_a_fresh_nonce() {
    let (world, mut june) = (World::new().await, ask("0.1"));
    let refresh = async |last: &str| {
        let draft = Draft::new(&world.twin.timeline().unwrap(), None, Some(of(last))).unwrap();
        world.as_owner().refresh(LISTING, &draft).await.unwrap();
        draft.snapshot_on(&world.market)
    };
    refresh("2024-06-30").await;
    june.from = Some(of("2024-06-01"));
    subscribed_to(&world, june, 2, Some("1.5")).await;
    assert_eq!(escrowed(&world).await, of("2.5"));
    let first = sell(&world).await;
    assert!(follow(&world).await.previous.is_none(), "nothing is due");

    let newest = refresh("2024-07-31").await;
    world.wait(WEEK);
    let (shown, before) = follow(&world).await.previous.unwrap();
    assert!(shown == OrderId(1) && before.answer.is_some());
    let second = sell(&world).await;
    assert_eq!(second.snapshot, newest);
    assert_eq!(
        second.offer.query.aggregate().unwrap().window,
        Window::new(of("2024-07-02"), of("2024-07-31")).unwrap()
    );
    assert_ne!(second.offer.nonce, first.offer.nonce);

    world.wait(WEEK);
    world.assert_refused(&world.buyer, renewal(&world).await, Refusal::SubscriptionOver).await;
    assert_eq!((escrowed(&world).await, world.ledger_spent()), (Amount::ZERO, of("0.2")));
    assert_eq!(world.paid_out_to(&world.owner).await, of("1.96"));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("1"), "half a token twice");
    world.assert_sound().await;
}

#[tokio::test]
async fn a_missed_period_costs_no_answer_and_gives_no_second_one_in_a_period() {
    let world = subscribed(3, None).await;
    let due = world.view().await.subscription(ID).await.unwrap().due;
    sell(&world).await;
    world.assert_refused(&world.buyer, renewal(&world).await, Refusal::NotDue).await;

    world.wait(3 * WEEK + DAY);
    let subscription = follow(&world).await.subscription;
    assert_eq!((subscription.remaining, subscription.due), (1, due.plus(3 * WEEK)));
    world.assert_refused(&world.buyer, renewal(&world).await, Refusal::NotDue).await;
    world.assert_sound().await;
}

#[tokio::test]
async fn only_its_buyer_renews_it_and_only_with_the_same_question() {
    let world = subscribed(2, None).await;
    world.wait(WEEK);
    world.assert_refused(&world.buyer, renewal(&world).await, Refusal::LastOrderUnconfirmed).await;
    world.market.expire(&world.stranger, OrderId(1)).await.unwrap();
    for outsider in [&world.stranger, &world.owner] {
        world.assert_refused(outsider, renewal(&world).await, Refusal::NotBuyer).await;
    }
    let edits: [Edit<sol::Offer>; 5] = [
        |offer| offer.grant = 2,
        |offer| offer.epsilon = 20,
        |offer| offer.purpose = Purpose::Underwriting.code(),
        |offer| offer.query.kind = QueryKind::Count.code(),
        |offer| offer.query.subject = Metric::Mood.code().into(),
    ];
    for edit in edits {
        let mut call = renewal(&world).await;
        edit(&mut call.offer);
        world.assert_refused(&world.buyer, call, Refusal::OtherQuestion).await;
    }
    let mut call = renewal(&world).await;
    call.offer.nonce = world.order(OrderId(1)).await.offer.nonce.into();
    world.assert_refused(&world.buyer, call, Refusal::NonceReused).await;
    let unknown = sol::renewCall { subscription: 2, ..renewal(&world).await };
    world.assert_refused(&world.buyer, unknown, Refusal::UnknownSubscription).await;
    world.market.send(&world.buyer, &renewal(&world).await, Amount::ZERO).await.unwrap();
    world.assert_sound().await;
}

#[tokio::test]
async fn bad_terms_or_too_little_money_start_nothing_and_an_odd_sum_loses_nothing() {
    let world = World::new().await;
    let first: sol::Offer = world.quote(ask("0.1")).await.offer.into();
    let call = |answers, period| sol::subscribeCall { first: first.clone(), answers, period };
    for (answers, period, paid, refusal) in [
        (0, 60, "1", Refusal::InvalidSubscription),
        (1_001, 60, "1", Refusal::InvalidSubscription),
        (2, 59, "2", Refusal::InvalidSubscription),
        (2, 367 * 86_400, "2", Refusal::InvalidSubscription),
        (2, 60, "1.999999", Refusal::Underpaid),
    ] {
        world.assert_refused_paying(&world.buyer, call(answers, period), of(paid), refusal).await;
    }
    world.market.send(&world.buyer, &call(3, 60), of("10")).await.unwrap();
    world.market.end_subscription(&world.buyer, ID).await.unwrap();
    assert_eq!(world.credit(&world.buyer).await, of("10"));
    world.assert_sound().await;
}

#[tokio::test]
async fn either_side_ends_it_and_an_unconfirmed_order_is_refunded_with_the_rest() {
    for by_owner in [false, true] {
        let (world, end) =
            (subscribed(3, None).await, sol::endSubscriptionCall { subscription: 1 });
        for outsider in [&world.stranger, &world.operator] {
            world.assert_refused(outsider, end.clone(), Refusal::NotAParty).await;
        }
        let party = if by_owner { &world.owner } else { &world.buyer };
        assert_eq!(world.market.end_subscription(party, ID).await.unwrap(), of("2"));
        assert_eq!(
            (world.credit(&world.buyer).await, escrowed(&world).await),
            (of("3"), Amount::ZERO)
        );
        assert_eq!(world.listing().await.aborts, u32::from(by_owner));

        world.wait(WEEK);
        world.assert_refused(party, end, Refusal::SubscriptionOver).await;
        world.assert_refused(&world.buyer, renewal(&world).await, Refusal::SubscriptionOver).await;
        world.assert_sound().await;
    }
}

#[tokio::test]
pub async fn a_confirmed_order_finishes_after_the_end() {
    let world = subscribed(3, None).await;
    world.serve().await;
    follow(&world).await;
    world.market.end_subscription(&world.buyer, ID).await.unwrap();
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    assert!(follow(&world).await.latest.answer.is_some());
    assert_eq!(world.paid_out_to(&world.buyer).await, of("2"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_risen_price_holds_it_up_and_a_revoked_grant_ends_it() {
    let world = subscribed(3, None).await;
    sell(&world).await;
    let dearer = Snapshot { quality: Quality::new(90).unwrap(), ..world.listing().await.snapshot };
    world.market.post_snapshot(&world.owner, LISTING, dearer).await.unwrap();
    world.wait(WEEK);
    let Progress { subscription, refused, .. } = follow(&world).await;
    assert_eq!((refused, subscription.balance()), (Some(Refusal::Underpaid), of("2")));

    world.market.revoke(&world.owner, GRANT).await.unwrap();
    let Progress { subscription, refused, .. } = follow(&world).await;
    assert_eq!((refused, subscription.ended), (Some(Refusal::GrantRevoked), true));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("2"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_shorter_snapshot_holds_it_up_and_an_owner_who_leaves_refunds_it() {
    let world = subscribed(3, None).await;
    world.as_buyer().cancel(OrderId(1)).await.unwrap();
    let week = Draft::new(&world.twin.timeline().unwrap(), Some(of("2024-12-25")), None).unwrap();
    world.as_owner().refresh(LISTING, &week).await.unwrap();
    world.wait(WEEK);
    assert_eq!(follow(&world).await.refused, Some(Refusal::WindowOutsideSnapshot));

    world.as_owner().withdraw_everything().await.unwrap();
    assert_eq!(world.paid_out_to(&world.buyer).await, of("3"));
    world.assert_sound().await;
}

#[tokio::test]
async fn by_default_it_sets_aside_what_its_own_sales_bring_the_price_to() {
    for (answers, each) in [(5, "1"), (6, "1.1")] {
        let world = subscribed(answers, None).await;
        assert_eq!(world.view().await.subscription(ID).await.unwrap().each, of(each));
    }
}

#[tokio::test]
async fn the_audit_catches_an_early_renewal_and_a_short_refund() {
    let world = subscribed(3, None).await;
    world.as_buyer().cancel(OrderId(1)).await.unwrap();
    world.wait(WEEK);
    follow(&world).await;
    world.market.end_subscription(&world.owner, ID).await.unwrap();
    let faults_if = async |edit: Edit<Event>| {
        let mut evidence = world.evidence().await;
        evidence.entries.iter_mut().for_each(|entry| edit(&mut entry.event));
        format!("{:?}", evidence.verify().faults)
    };
    assert_eq!(faults_if(|_| {}).await, "[]");
    let longer = faults_if(|it| {
        if let Event::Subscribed { period, .. } = it {
            *period *= 2
        }
    })
    .await;
    assert!(longer.contains("NotDue"), "{longer}");
    let short = faults_if(|it| {
        if let Event::SubscriptionEnded { refund, .. } = it {
            refund.0 -= 1
        }
    })
    .await;
    assert!(short.contains("where 1 was left"), "{short}");
}
