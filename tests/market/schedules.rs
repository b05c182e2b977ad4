//! Snapshots that the relayer posts on the owner's schedule.

use std::time::Duration;

use crate::support::*;

const WEEK: u64 = 7 * DAY;

async fn refreshed(world: &World) -> Vec<ListingId> {
    world.relayer_on(world.market.clone()).run_once().await.unwrap().refreshed.unwrap()
}

/// Listing 1 covers ten days, is refreshed weekly, and has just been.
async fn scheduled() -> World {
    let world = World::new().await;
    let ten_days =
        Draft::new(&world.twin.timeline().unwrap(), Some(of("2024-12-22")), None).unwrap();
    // Early in a week, so that no test runs into the next by chance.
    world.wait(WEEK - world.now().await.0 % WEEK + HOUR);
    world.as_owner().refresh(LISTING, &ten_days).await.unwrap();
    world.as_owner().schedule(LISTING, Some(Duration::from_secs(WEEK))).await.unwrap();
    world.wait(WEEK - 2 * HOUR);
    assert_eq!(refreshed(&world).await, []);
    world.wait(2 * DAY);
    assert_eq!(refreshed(&world).await, [LISTING]);
    world
}

#[tokio::test]
async fn one_is_posted_each_period_by_the_calendar_alone_and_is_served() {
    let world = scheduled().await;
    let (range, start_of_week) =
        (world.listing().await.snapshot.range, world.now().await.0 / WEEK * 7);
    assert_eq!((range.day_count(), u64::from(range.last().number())), (10, start_of_week - 1));
    assert_eq!(refreshed(&world).await, []);
    world.settled(ask("1")).await;

    world.as_owner().schedule(LISTING, None).await.unwrap();
    world.wait(WEEK);
    assert_eq!(refreshed(&world).await, []);
    world.assert_sound().await;
}

#[tokio::test]
async fn it_repeats_the_owners_quality_with_its_date_and_has_no_coverage() {
    let world = World::new().await;
    let steps = [Measure::STEPS].into_iter().collect();
    let chosen = Draft::covering(&world.twin.timeline().unwrap(), None, None, steps).unwrap();
    world.as_owner().refresh(LISTING, &chosen).await.unwrap();
    world.as_owner().schedule(LISTING, Some(Duration::from_secs(WEEK))).await.unwrap();
    let shown = async || {
        let snapshot = world.listing().await.snapshot;
        let opening = world.holdings.opening(snapshot.commitment).unwrap().unwrap();
        let log = world.view().await.log_since(LogHead::default()).await.unwrap();
        let date = twinmarket_audit::State::after(&log.entries).quality_dates.remove(&LISTING);
        (snapshot.quality, date, opening.coverage_claim().is_some())
    };
    let quality = chosen.snapshot().quality;
    assert_eq!(shown().await, (quality, None, true));

    for _ in 0..2 {
        world.wait(WEEK);
        assert_eq!(refreshed(&world).await, [LISTING]);
        assert_eq!(shown().await, (quality, Some(of("2024-12-31")), false));
    }
    let range = world.listing().await.snapshot.range;
    assert!(world.twin.timeline().unwrap().quality(range) < quality, "a fresh score differs");

    world.as_owner().refresh(LISTING, &chosen).await.unwrap();
    assert_eq!(shown().await, (quality, None, true));
}

#[tokio::test]
async fn a_stolen_key_cannot_bring_one_back_once_the_owner_has_chosen_another() {
    let world = scheduled().await;
    let earlier = world.listing().await.snapshot;
    world.as_owner().refresh(LISTING, &world.draft()).await.unwrap();
    world.market.post_snapshot(&world.relayer_key().await, LISTING, earlier).await.unwrap();
    world.offered(ask("1")).await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::SnapshotGone)]);
    world.wait(WEEK);
    assert_eq!(refreshed(&world).await, [], "the owner's choice ended the schedule");
}

#[tokio::test]
async fn a_post_that_is_lost_is_repeated_with_the_same_snapshot() {
    let world = scheduled().await;
    world.wait(WEEK);
    let (tap, market) = Tap::on(&world).await;
    tap.drop_transactions();
    assert!(world.relayer_on(market).run_once().await.unwrap().refreshed.is_err());
    assert_eq!(refreshed(&world).await, [LISTING]);
    assert!(tap.heard(world.listing().await.snapshot.commitment));
}

#[tokio::test]
async fn a_relayer_that_fails_partway_through_the_log_misses_none_of_it_afterwards() {
    let world = scheduled().await;
    let order = world.offered(ask("1")).await;
    let vault = &world.twin_vault;
    let name =
        vault.file_names().unwrap().into_iter().find(|it| it.starts_with("scheduled/")).unwrap();
    let whole = vault.read(&name, 1).unwrap().unwrap();
    let mut relayer = world.relayer_on(world.market.clone());

    vault.write(&name, whole.version, b"no snapshot").unwrap();
    assert!(relayer.run_once().await.unwrap_err().to_string().contains("damaged"));
    vault.write(&name, whole.version, &whole.bytes).unwrap();
    let report = relayer.run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(id, Ok(Step::Answered))] if id == order));
}

#[tokio::test]
async fn a_backup_does_not_bring_back_a_schedule_that_was_ended() {
    let world = scheduled().await;
    let backup =
        twinmarket_relayer::Backup::take(world.owner.address(), &world.holdings, &world.purchases)
            .await
            .unwrap();
    world.as_owner().schedule(LISTING, None).await.unwrap();
    backup.restore(world.owner.address(), &world.holdings, &world.purchases).await.unwrap();
    world.wait(WEEK);
    assert_eq!(refreshed(&world).await, []);
}

#[tokio::test]
async fn a_period_is_whole_days() {
    let world = World::new().await;
    for seconds in [0, HOUR, DAY + HOUR] {
        let set = world.as_owner().schedule(LISTING, Some(Duration::from_secs(seconds))).await;
        assert!(set.unwrap_err().to_string().contains("whole number of days"));
    }
}
