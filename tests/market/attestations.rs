//! A third party's word for one snapshot.

use twinmarket_audit::Search;
use twinmarket_relayer::{Disclosure, Error};

use crate::support::*;

async fn vouching(world: &World, listing: ListingId, metrics: u32) -> sol::attestCall {
    let snapshot = world.listing().await.snapshot.into();
    sol::attestCall { listing: listing.0, snapshot, metrics }
}

async fn attest(world: &World, disclosure: &Disclosure) -> Result<(), Error> {
    disclosure.attest(&world.market, &world.stranger, &world.twin.timeline().unwrap()).await
}

async fn disclose_steps(world: &World) -> Result<Disclosure, Error> {
    world.as_owner().disclose(LISTING, [Metric::Steps].into_iter().collect()).await
}

/// The listings that the catalog shows the stranger to vouch for.
async fn attested(world: &World) -> Vec<ListingId> {
    let (state, mut search) = (world.evidence().await.state, Search::default());
    search.attester = Some(world.stranger.address());
    search.run(&state, world.now().await).iter().map(|item| item.id).collect()
}

async fn refusal_of_quote(world: &World, metric: Metric) -> Option<Refusal> {
    let mut ask = ask("1");
    (ask.question, ask.attester) =
        (Question::Aggregate(Statistic::Sum, metric), Some(world.stranger.address()));
    Quote::new(&world.market, &world.mailbox, world.buyer.id(), &ask).await.err()?.refusal()
}

#[tokio::test]
async fn it_holds_for_its_metrics_in_one_snapshot_of_one_listing() {
    let world =
        World::granting(|terms, _| terms.metrics = Metric::ALL.iter().copied().collect()).await;
    let disclosure = disclose_steps(&world).await.unwrap();
    assert_eq!(refusal_of_quote(&world, Metric::Steps).await, Some(Refusal::NotAttested));
    attest(&world, &disclosure).await.unwrap();
    assert_eq!(refusal_of_quote(&world, Metric::Steps).await, None);
    assert_eq!(refusal_of_quote(&world, Metric::Mood).await, Some(Refusal::NotAttested));

    let (copier, copy) = (&world.buyer, world.listing().await.snapshot);
    world.market.create_listing(copier, copier.address(), copy, of("1"), of("5")).await.unwrap();
    assert_eq!(attested(&world).await, [LISTING]);

    // The commitment is the same, and its days are not. Nor would the owner lay that one open.
    let range = Window::new(copy.range.first(), copy.range.first()).unwrap();
    world
        .market
        .post_snapshot(&world.relayer_key().await, LISTING, Snapshot { range, ..copy })
        .await
        .unwrap();
    assert_eq!(attested(&world).await, []);
    assert_eq!(refusal_of_quote(&world, Metric::Steps).await, Some(Refusal::NotAttested));
    assert!(matches!(disclose_steps(&world).await, Err(Error::NotOurSnapshot(LISTING))));

    // The data are the same, and the snapshot is not.
    world.as_owner().refresh(LISTING, &world.draft()).await.unwrap();
    assert_eq!(attested(&world).await, []);
    assert_eq!(refusal_of_quote(&world, Metric::Steps).await, Some(Refusal::NotAttested));
    let stale = attest(&world, &disclosure).await.unwrap_err();
    assert_eq!(stale.refusal(), Some(Refusal::StaleSnapshot));
    world.assert_sound().await;
}

#[tokio::test]
async fn the_contract_takes_none_from_the_seller_or_for_another_snapshot() {
    let world = World::new().await;
    let call = vouching(&world, LISTING, 1).await;
    for seller in [&world.owner, &world.relayer_key().await] {
        world.assert_refused(seller, call.clone(), Refusal::OwnSnapshot).await;
    }
    for (changed, refusal) in [
        (
            sol::attestCall { snapshot: world.draft().snapshot().into(), ..call },
            Refusal::StaleSnapshot,
        ),
        (sol::attestCall { listing: 2, ..call.clone() }, Refusal::UnknownListing),
    ] {
        world.assert_refused(&world.stranger, changed, refusal).await;
    }

    // Only the second generation has room for every bit.
    let world = World::first_generation().await;
    let unknown = vouching(&world, LISTING, 1 << 6).await;
    world.assert_refused(&world.stranger, unknown, Refusal::InvalidQuery).await;
}

#[tokio::test]
async fn only_its_attester_retracts_it_and_can_after_the_listing_is_withdrawn() {
    let world = World::new().await;
    let (give, retract) = (vouching(&world, LISTING, 1).await, vouching(&world, LISTING, 0).await);
    world.market.send(&world.stranger, &give, Amount::ZERO).await.unwrap();
    world.assert_refused(&world.owner, retract.clone(), Refusal::NotAttested).await;
    world.market.delist(&world.owner, LISTING).await.unwrap();
    world.assert_refused(&world.buyer, give, Refusal::Delisted).await;

    world.market.send(&world.stranger, &retract, Amount::ZERO).await.unwrap();
    assert!(world.evidence().await.state.attestations.is_empty());
    world.assert_sound().await;
}
