//! Creating and changing listings, and the relayer's key.

use crate::support::*;

#[tokio::test]
async fn a_listing_with_bad_terms_is_refused() {
    let world = World::importing(None).await;
    let cases: [(Edit<sol::createListingCall>, Refusal); 8] = [
        (|call| call.basePrice = 0, Refusal::InvalidPrice),
        (|call| call.basePrice = u128::MAX, Refusal::InvalidPrice),
        (|call| call.budget = 4, Refusal::InvalidBudget),
        (|call| call.budget = 1_000_001, Refusal::InvalidBudget),
        (|call| call.relayer = Address::ZERO.into(), Refusal::InvalidRelayer),
        (|call| call.snapshot.quality = 81, Refusal::InvalidSnapshot),
        (|call| call.snapshot.firstDay -= 1, Refusal::InvalidSnapshot),
        (|call| call.snapshot.commitment = [0xff; 32].into(), Refusal::NotAFieldElement),
    ];
    for (edit, expected) in cases {
        let (relayer, snapshot) =
            (world.stranger.address().into(), world.draft().snapshot().into());
        let mut call = sol::createListingCall { relayer, snapshot, basePrice: 1, budget: 5 };
        edit(&mut call);
        world.assert_refused(&world.owner, call, expected).await;
    }
}

#[tokio::test]
async fn the_relayers_key_cannot_delist_or_hand_the_listing_on() {
    let world = World::new().await;
    for sender in [&world.relayer_key().await, &world.stranger, &world.operator] {
        world
            .assert_refused(sender, sol::delistCall { listing: LISTING.0 }, Refusal::NotOwner)
            .await;
        let call = sol::replaceRelayerCall { listing: LISTING.0, relayer: sender.address().into() };
        world.assert_refused(sender, call, Refusal::NotOwner).await;
    }
}

#[tokio::test]
pub async fn a_replaced_key_loses_its_powers_and_open_orders_go_on() {
    let world = World::new().await;
    let (old, order) = (world.relayer_key().await, world.offered(ask("1")).await);
    assert_eq!(world.serve().await, [Step::Answered]);

    let new = world.as_owner().replace_relayer_key().await.unwrap();
    assert_ne!(new, old.address());
    assert_eq!(world.listing().await.relayer, new);
    // An Ethereum account keeps the gas that its last transaction did not use.
    let unswept = if old.id().is_ethereum() { of("0.01") } else { Amount::ZERO };
    assert!(world.balance(&old).await <= unswept);
    world.market.chain().transfer(&world.stranger, old.id(), of("1")).await.unwrap();
    let decline = sol::declineCall { order: order.0, reason: RefundReason::Declined.code() };
    world.assert_refused(&old, decline, Refusal::NotRelayer).await;
    let post =
        sol::postSnapshotCall { listing: LISTING.0, snapshot: world.draft().snapshot().into() };
    world.assert_refused(&old, post, Refusal::NotRelayer).await;

    assert_eq!(
        world.collect(order).await,
        OrderState::Offered,
        "the old key's envelope no longer counts"
    );
    assert_eq!(world.serve().await, [Step::Answered]);
    assert_eq!(world.collect(order).await, OrderState::Confirmed);
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    world.assert_sound().await;
}

#[tokio::test]
pub async fn an_order_keeps_the_snapshot_that_it_was_made_against() {
    let world = World::new().await;
    let (first, order) = (world.listing().await.snapshot, world.confirmed(ask("1")).await);
    let march =
        Draft::new(&world.twin.timeline().unwrap(), Some(of("2024-03-01")), Some(of("2024-03-31")))
            .unwrap();
    world.as_owner().refresh(LISTING, &march).await.unwrap();

    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    assert_eq!(world.order(order).await.snapshot, first);
    let later = world.settled(ask("1")).await;
    assert_eq!(world.order(later).await.snapshot, march.snapshot_on(&world.market));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_snapshots_range_is_a_year_unless_the_owner_chooses() {
    let timeline = World::importing(None).await.twin.timeline().unwrap();
    let range = |first: Option<&str>, last: Option<&str>| {
        Draft::new(&timeline, first.map(of), last.map(of))
            .ok()
            .map(|draft| draft.snapshot().range.to_string())
    };
    assert_eq!(range(None, None).unwrap(), "2024-01-01 to 2024-12-31");
    assert_eq!(range(None, Some("2024-01-31")).unwrap(), "2023-01-31 to 2024-01-31");
    assert_eq!(range(Some("2024-06-01"), None).unwrap(), "2024-06-01 to 2024-12-31");
    assert_eq!(range(Some("2023-06-01"), None).unwrap(), "2023-06-01 to 2024-05-31");
    assert_eq!(range(Some("2023-12-31"), Some("2024-12-31")), None);
    assert_eq!(range(Some("2024-02-02"), Some("2024-02-01")), None);
}
