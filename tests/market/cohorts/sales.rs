//! What a cohort gives its buyer, and what it costs and earns its members.

use twinmarket_audit::{Access, Filter, export::fhir_bundle};

use super::*;

/// Three times a 95% interval's reach is about six deviations.
pub fn assert_near(estimate: twinmarket_privacy::Estimate, truth: f64) {
    let reach = (estimate.high - estimate.value).max(estimate.value - estimate.low);
    assert!((estimate.value - truth).abs() <= 3.0 * reach, "{estimate:?} for {truth}");
}

#[tokio::test]
pub async fn a_full_cohort_pays_and_charges_each_member_and_only_then_is_read() {
    let panel = Panel::open(|offer, _| offer.max_size = 2).await;
    let world = &panel.world;
    assert_eq!(panel.relay().await, [Membership::Seated]);
    panel.add(Some(5.0)).await;
    assert_eq!(panel.step(0).await, CohortStep::WaitingForMembers);
    assert_eq!(panel.relay().await, [Membership::Enrolled]);
    assert_eq!(panel.relay().await, []);
    let spending = world.holdings.ledger().spending().unwrap();
    assert_eq!(
        [spending.spent, spending.spent_on_person, world.listing().await.reserved],
        [of("2"); 3]
    );

    for (side, step) in [
        (0, CohortStep::WaitingForPeer),
        (1, CohortStep::Tallied(2)),
        (1, CohortStep::WaitingForPeer),
    ] {
        assert_eq!(panel.step(side).await, step);
    }
    assert!(panel.blobs("shares").is_empty());
    assert_eq!(panel.step(0).await, CohortStep::Tallied(2));
    assert_eq!(panel.relay().await, [Membership::Paid(of("0.98"))]);
    assert_eq!(panel.step(0).await, CohortStep::Released);
    assert!(panel.collect().await.answer.is_none());
    assert_eq!([panel.step(1).await, panel.step(0).await], [CohortStep::Released; 2]);
    assert!(panel.collect().await.answer.is_some() && panel.blobs("shares").len() == 2);

    let listing = world.listing().await;
    assert_eq!((listing.spent, listing.reserved, listing.sales), (of("2"), Budget::ZERO, 1));
    assert_eq!(world.paid_out_to(&world.owner).await, of("0.98"));
    world.assert_sound().await;

    let (entries, now) = (world.evidence().await.entries, world.now().await);
    assert_eq!(Access::of(world.owner.address(), &entries, &[], now).cohorts.len(), 1);
    let bundle = fhir_bundle(&world.market, &entries, now, &Filter::default()).to_string();
    assert_eq!(bundle.matches("\"AuditEvent\"").count(), 1);
}

#[tokio::test]
async fn a_histogram_and_a_count_leave_out_those_with_no_data_who_are_paid_all_the_same() {
    for (summary, bins, truths) in
        [(Summary::Histogram, 4, vec![20.0, 0.0, 0.0, 10.0]), (Summary::Count, 1, vec![30.0])]
    {
        let panel = Panel::open(|offer, _| {
            (offer.question.summary, offer.question.bins) = (summary, bins);
            (offer.epsilon, offer.max_size) = (Epsilon::MAX, 50);
        })
        .await;
        for (value, people) in [(Some(9_999.0), 20), (Some(1e9), 10), (None, 9)] {
            for _ in 0..people {
                panel.add(value).await;
            }
        }
        let without_data = panel.add(None).await;
        let lengths: std::collections::BTreeSet<_> =
            panel.blobs("reports").iter().map(Vec::len).collect();
        assert_eq!(lengths.len(), 1);

        panel.world.wait(DAY + 1);
        panel.aggregate().await;
        let answer = panel.collect().await.answer.unwrap();
        assert_eq!(answer.len(), truths.len());
        answer.into_iter().zip(truths).for_each(|(estimate, truth)| assert_near(estimate, truth));
        assert_eq!(
            panel.world.paid_out_to(&panel.world.buyer).await,
            of("10"),
            "the unused places"
        );
        let earned = panel.desk().await.settle_member(&without_data, without_data.address()).await;
        assert_eq!(earned.unwrap(), Some(of("0.98")));
    }
}

pub(super) async fn assert_refunded_unread(panel: &Panel) {
    assert_eq!(panel.world.ledger_spent(), of("2"), "a report is charged before it is sent");
    let (world, purchase) = (&panel.world, panel.collect().await);
    assert!(purchase.cohort.state == State::Refunded && purchase.answer.is_none());
    assert_eq!(world.paid_out_to(&world.buyer).await, of("4"));
    assert_eq!([panel.step(0).await, panel.step(1).await], [CohortStep::Discarded; 2]);
    assert!(panel.blobs("shares").is_empty());
    let kept = world.purchases.child("aggregator-0").unwrap().file_names().unwrap();
    assert!(kept.is_empty(), "{kept:?}");

    assert_eq!(panel.relay().await, [Membership::Released]);
    assert_eq!(world.listing().await.budget_left(), of("10"));
    assert_eq!(world.ledger_spent(), Budget::ZERO, "no sum with the report can be released");
    world.assert_sound().await;
}

#[tokio::test]
async fn below_the_minimum_everything_is_refunded() {
    let panel = Panel::open(|_, _| {}).await;
    // A buyer can fill the seats with accounts of their own, which never report.
    panel.seat().await;
    panel.relay().await;
    panel.world.wait(DAY + 1);
    assert_refunded_unread(&panel).await;
}

#[tokio::test]
async fn so_it_is_if_too_few_of_the_reports_are_valid() {
    let panel = Panel::open(|_, _| {}).await;
    panel.add_with(|_, _| b"rubbish".to_vec()).await;
    panel.relay().await;
    panel.world.wait(DAY + 1);
    assert!(panel.aggregate().await.contains(&CohortStep::Tallied(1)));
    assert_refunded_unread(&panel).await;
}

#[tokio::test]
async fn so_it_is_if_an_aggregator_vanishes() {
    let panel = Panel::open(|_, _| {}).await;
    panel.add(Some(1.0)).await;
    panel.relay().await;
    panel.world.wait(DAY + 1);
    panel.step(1).await;
    assert_eq!(panel.step(0).await, CohortStep::Tallied(2));
    assert_eq!(panel.collect().await.cohort.state, State::Open);
    panel.world.wait(DAY);
    assert_refunded_unread(&panel).await;
}

#[tokio::test]
async fn so_it_is_if_the_aggregators_disagree() {
    let panel = Panel::open(|_, _| {}).await;
    panel.add(Some(1.0)).await;
    panel.relay().await;
    panel.world.wait(DAY + 1);
    panel.step(1).await;
    panel.step(0).await;
    let tally = cohort::Tally { root: [1; 32], ..panel.cohort().await.tallies[0].unwrap() };
    panel
        .world
        .market
        .act_in(&panel.aggregators[1], ID, Action::PostTally { tally })
        .await
        .unwrap();
    assert_refunded_unread(&panel).await;
}

#[tokio::test]
async fn rubbish_and_a_copy_of_anothers_report_earn_nothing() {
    let panel = Panel::open(|_, _| {}).await;
    let honest = panel.add(Some(1.0)).await;
    let copied = panel.blobs("reports").remove(0);
    panel.relay().await;
    let cheats = [panel.add_with(|_, _| copied).await, panel.add_with(|_, _| vec![0; 500]).await];
    panel.aggregate().await;
    assert_eq!(panel.collect().await.cohort.size(), Some(2));

    let (world, mut desk) = (&panel.world, panel.desk().await);
    let path: cohort::Path = codec::Decode::decode(&mut &panel.blobs("paths")[0][1..]).unwrap();
    for cheat in &cheats {
        assert_eq!(desk.settle_member(cheat, cheat.address()).await.unwrap(), None);
        let claim = Action::Claim { owner: cheat.address(), path: path.clone() };
        let refusal = world.market.act_in(cheat, ID, claim).await.unwrap_err().refusal();
        assert_eq!(refusal, Some(Refusal::NotAccepted));
    }
    panel.relay().await;
    desk.settle_member(&honest, honest.address()).await.unwrap();
    let freed = panel.desk().await.settle_member(&honest, cheats[0].address()).await.unwrap();
    assert_eq!((freed, world.credit(&cheats[0]).await), (Some(Amount::ZERO), Amount::ZERO));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("2"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_member_is_paid_late_and_with_their_place_in_the_mailbox_flooded() {
    let panel = Panel::open(|offer, _| offer.max_size = 2).await;
    let world = &panel.world;
    panel.add(None).await;
    panel.relay().await;
    let (market, owner) = (hex::encode(world.market.id()), hex::encode(world.owner.address().0));
    for junk in 0..300_u32 {
        world
            .mailbox
            .put(&format!("cohorts/{market}/1/paths/{owner}"), junk.to_le_bytes().into())
            .await
            .unwrap();
    }
    panel.aggregate().await;
    world.wait(100 * DAY);
    assert_eq!(panel.step(0).await, CohortStep::Released);
    assert_eq!(panel.relay().await, [Membership::Paid(of("0.98"))]);
}

#[tokio::test]
async fn pay_that_nobody_claims_goes_back_after_ninety_days_and_its_epsilon_stays_spent() {
    let panel = Panel::open(|offer, _| offer.max_size = 2).await;
    panel.add(None).await;
    panel.relay().await;
    panel.aggregate().await;
    panel.world.wait(91 * DAY);
    assert_eq!(panel.collect().await.cohort.state, State::Agreed);
    panel.world.wait(2 * DAY);
    assert!(panel.collect().await.answer.is_some());
    assert_eq!(panel.world.paid_out_to(&panel.world.buyer).await, of("2"));
    assert_eq!(panel.relay().await, [Membership::Released]);
    assert_eq!(panel.world.listing().await.spent, of("2"));
    panel.world.assert_sound().await;
}

#[tokio::test]
async fn the_twins_cap_stops_a_report_and_a_new_ledger_is_raised_to_those_sent() {
    let panel = Panel::open(|_, _| {}).await;
    panel.seat().await;
    let ledger = panel.world.holdings.ledger();
    ledger.set_cap(of("1.99")).unwrap();
    assert!(panel.relay().await.is_empty() && panel.blobs("reports").is_empty());
    ledger.set_cap(of("2")).unwrap();
    assert_eq!(panel.relay().await, [Membership::Enrolled]);

    panel.world.twin_vault.remove(twinmarket_ledger::Ledger::FILE).unwrap();
    ledger.set_cap(of("2")).unwrap();
    panel.relay().await;
    assert_eq!(panel.world.ledger_spent(), of("2"));
}
