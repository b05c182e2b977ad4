//! Floors of coverage, and the quotes that count on them.

use twinmarket_audit::Search;
use twinmarket_privacy::Worth;
use twinmarket_protocol::abi::IMarket2::publishCoverageCall;

use crate::support::*;

/// Its twin has steps on 314 of 366 days, and no mood.
async fn covered() -> World {
    let world = World::importing(None).await;
    let measures = Set::from_iter([Measure::STEPS, Measure::MOOD]);
    let draft = Draft::covering(&world.twin.timeline().unwrap(), None, None, measures).unwrap();
    world.as_owner().list(&draft, of("1"), of("5")).await.unwrap();
    let mut terms = world.terms().await;
    terms.metrics = measures.into();
    world.market.grant(&world.owner, LISTING, terms).await.unwrap();
    world
}

fn mean_from(measure: Measure, from: &str) -> Ask {
    let mut ask = ask("1");
    (ask.question, ask.from) = (Question::Figure(measure, Rule::Mean(None)), Some(of(from)));
    ask
}

async fn found(world: &World, measure: Measure, days: u32) -> usize {
    let mut search = Search::default();
    (search.measures, search.min_coverage) = (vec![measure], Some(days));
    search.run(&world.evidence().await.state, world.now().await).len()
}

#[tokio::test]
async fn a_quote_counts_on_the_floor_less_the_days_outside_its_window() {
    let world = covered().await;
    for (measure, from, floor, days, worth) in [
        (Measure::STEPS, "2024-01-01", 300, 300, Worth::Something),
        (Measure::STEPS, "2024-10-12", 300, 15, Worth::Little),
        (Measure::STEPS, "2024-12-01", 300, 0, Worth::Nothing),
        (Measure::MOOD, "2024-01-01", 0, 0, Worth::Nothing),
    ] {
        let outlook = world.quote(mean_from(measure, from)).await.outlook.unwrap();
        assert_eq!(
            (outlook.floor, outlook.days, outlook.worth),
            (Some(floor), days, worth),
            "{from}"
        );
    }
    world.settled(mean_from(Measure::STEPS, "2024-01-01")).await;
    world.assert_sound().await;

    assert_eq!(found(&world, Measure::STEPS, 300).await, 1);
    assert_eq!(found(&world, Measure::STEPS, 301).await, 0);
    assert_eq!(found(&world, Measure::MOOD, 1).await, 0);
}

#[tokio::test]
async fn floors_that_the_snapshot_does_not_commit_to_count_for_nothing() {
    let world = covered().await;
    let floor =
        async || world.quote(mean_from(Measure::STEPS, "2024-01-01")).await.outlook.unwrap().floor;
    let honest = world.view().await.coverage_claim(LISTING).await.unwrap().unwrap();

    let raised = CoverageClaim { floors: honest.floors.with(Measure::STEPS, 360), ..honest };
    world.market.publish_coverage(&world.owner, LISTING, raised).await.unwrap();
    assert_eq!((floor().await, found(&world, Measure::STEPS, 30).await), (None, 0));

    world.market.publish_coverage(&world.owner, LISTING, honest).await.unwrap();
    assert_eq!(floor().await, Some(300));
    world.as_owner().refresh(LISTING, &world.draft()).await.unwrap();
    assert_eq!(floor().await, None);
}

#[tokio::test]
async fn only_the_owner_publishes_and_only_floors_that_fit() {
    let world = covered().await;
    let honest = world.view().await.coverage_claim(LISTING).await.unwrap().unwrap();
    let call = |floors| publishCoverageCall {
        listing: LISTING.0,
        coverage: CoverageClaim { floors, ..honest }.into(),
    };
    world.assert_refused(&world.relayer_key().await, call(honest.floors), Refusal::NotOwner).await;
    for floors in [Coverage::NONE, Coverage::NONE.with(Measure::STEPS, 390)] {
        world.assert_refused(&world.owner, call(floors), Refusal::InvalidCoverage).await;
    }
}
