//! First seats, then reports: what a place costs at each step, on chain and in the ledger.

use twinmarket_protocol::abi::IMarket2 as sol2;

use super::*;

fn count() -> Table {
    Table::new(Measure::STEPS, Column::Count)
}

fn enrolment(grant: GrantId) -> sol::enrolCall {
    sol::enrolCall { cohort: 1, grant: grant.0, report: [1; 32].into() }
}

async fn assert_nothing_is_spent(panel: &Panel) {
    let world = &panel.world;
    assert!(panel.blobs("reports").is_empty());
    assert_eq!(world.ledger_spent(), Budget::ZERO);
    assert_eq!(world.listing().await.budget_left(), of("10"));
    assert_eq!(world.view().await.grant(GRANT).await.unwrap().reserved, 0);
}

#[tokio::test]
async fn a_cohort_of_either_kind_that_never_fills_costs_no_epsilon_at_any_time() {
    for panel in [Panel::open(|_, _| {}).await, Panel::open_for(count(), |_, _| {}).await] {
        let world = &panel.world;
        assert_eq!(panel.relay().await, [Membership::Seated]);
        assert_eq!(panel.relay().await, []);
        world.assert_refused(&world.owner, enrolment(GRANT), Refusal::TooFewSeats).await;
        assert_nothing_is_spent(&panel).await;

        world.wait(DAY + 1);
        assert_eq!(panel.collect().await.cohort.state, State::Refunded);
        assert_eq!(world.paid_out_to(&world.buyer).await, of("4"));
        assert_eq!(panel.relay().await, []);
        assert_nothing_is_spent(&panel).await;
        world.assert_sound().await;
    }
}

#[tokio::test]
async fn a_table_pays_for_whatever_arrives_once_its_seats_are_filled() {
    let panel = Panel::open_for(count(), |_, _| {}).await;
    let world = &panel.world;
    assert_eq!(panel.relay().await, [Membership::Seated]);
    let (silent, grant) = panel.seat().await;

    world.wait(DAY + 1);
    world
        .assert_refused(&world.stranger, sol::endCohortCall { cohort: 1 }, Refusal::CohortStillRuns)
        .await;
    let report = panel.desk().await.report(world.owner.address(), None).unwrap();
    panel.desk().await.enrol(&world.owner, GRANT, report).await.unwrap();
    assert_eq!(panel.step(0).await, CohortStep::WaitingForMembers);
    world.wait(DAY / 2);
    world.assert_refused(&silent, enrolment(grant), Refusal::EnrolmentClosed).await;

    panel.aggregate().await;
    assert_eq!(panel.relay().await, [Membership::Paid(of("0.98"))]);
    assert_eq!(panel.collect().await.cohort.size(), Some(1));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("3"));
    assert_eq!(world.ledger_spent(), of("2"));
    world.assert_sound().await;
}

#[tokio::test]
async fn consent_and_the_ledger_are_checked_again_before_the_report() {
    let panel = Panel::open_for(count(), |_, _| {}).await;
    let world = &panel.world;
    assert_eq!(panel.relay().await, [Membership::Seated]);
    panel.seat().await;
    world.holdings.ledger().set_cap(of("1.99")).unwrap();
    assert_eq!(panel.relay().await, []);

    world.holdings.ledger().set_cap(of("2")).unwrap();
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    assert_eq!(panel.relay().await, []);
    world.assert_refused(&world.owner, enrolment(GRANT), Refusal::GrantRevoked).await;
    assert_nothing_is_spent(&panel).await;
}

#[tokio::test]
async fn a_seat_is_the_sellers_to_take_once_while_there_is_room() {
    let panel = Panel::open_for(count(), |offer, _| offer.max_size = 2).await;
    let (world, seat) =
        (&panel.world, |grant: GrantId| sol2::takeSeatCall { cohort: 1, grant: grant.0 });
    world.assert_refused(&world.owner, enrolment(GRANT), Refusal::NotSeated).await;
    world.assert_refused(&world.buyer, seat(GRANT), Refusal::NotRelayer).await;
    world
        .assert_refused(
            &world.owner,
            sol2::takeSeatCall { cohort: 2, grant: 1 },
            Refusal::UnknownCohort,
        )
        .await;
    let (other, grant) = panel.seat().await;
    world.assert_refused(&other, seat(grant), Refusal::AlreadyEnrolled).await;
    panel.seat().await;
    world.assert_refused(&world.owner, seat(GRANT), Refusal::EnrolmentClosed).await;
    assert_eq!(panel.relay().await, []);
    world.assert_sound().await;
}

#[tokio::test]
async fn strangers_get_sixteen_unpaid_seats_a_week() {
    let panel = Panel::open_for(count(), |_, terms| terms.buyer = None).await;
    for _ in 0..17 {
        panel.fund().await;
    }
    assert_eq!(panel.relay().await, [Membership::Seated; 16]);
    assert_eq!(panel.relay().await, []);

    panel.world.wait(7 * DAY + 60);
    let (mut panel, later) = (panel, 8 * DAY);
    panel.offer.closes = panel.offer.closes.plus(later);
    panel.offer.deadline = panel.offer.deadline.plus(later);
    panel.fund().await;
    assert_eq!(panel.relay().await, [Membership::Seated]);
}

#[tokio::test]
async fn strangers_who_leave_no_time_to_tally_hold_two_reports_and_a_named_buyer_more() {
    let panel = Panel::open_for(count(), |offer, terms| {
        (offer.deadline, terms.buyer) = (offer.closes.plus(2), None);
    })
    .await;
    let world = &panel.world;
    for id in [ID, panel.fund().await, panel.fund().await] {
        let desk = CohortDesk::open(&world.market, &world.mailbox, id).await.unwrap();
        let (other, grant) = desk.make_up_owner(&world.stranger).await.unwrap();
        world.market.take_seat(&other, id, grant).await.unwrap();
    }
    assert_eq!(
        panel.relay().await,
        [Membership::Enrolled, Membership::Enrolled, Membership::Seated]
    );
    assert_eq!(panel.relay().await, []);
    assert_eq!(world.ledger_spent(), of("4"));

    let terms = world.view().await.grant(GRANT).await.unwrap().terms;
    let terms = Terms { buyer: Some(world.buyer.address()), ..terms };
    world.market.grant(&world.owner, LISTING, terms).await.unwrap();
    assert_eq!(panel.relay().await, [Membership::Enrolled]);
}

#[tokio::test]
async fn a_report_takes_from_the_months_that_it_reads_and_gives_back_the_same() {
    let days = |first, last| Window::new(of(first), of(last)).unwrap();
    let snapshot =
        |range| Snapshot { commitment: Scalar::ZERO, range, quality: Quality::rounded_down(0) };
    let panel = Panel::open(|offer, _| {
        offer.question.window = Window::new(of("2024-12-31"), Day::MAX).unwrap()
    })
    .await;
    let (world, owner) = (&panel.world, &panel.world.owner);
    let first = snapshot(days("2024-11-01", "2025-01-15"));
    let listing = world
        .market
        .create_monthly_listing(owner, owner.address(), first, of("1"), of("3"))
        .await
        .unwrap();
    let terms = world.view().await.grant(GRANT).await.unwrap().terms;
    let grant = world.market.grant(owner, listing, terms).await.unwrap();
    let left = async || {
        let view = world.view().await;
        let years = days("2024-01-01", "2025-12-31");
        let budget = view
            .monthly_budget(listing, &view.listing(listing).await.unwrap(), years)
            .await
            .unwrap()
            .unwrap();
        days("2024-11-01", "2025-02-01").months().map(|it| budget.left_in(it).0).collect::<Vec<_>>()
    };

    world.market.take_seat(owner, ID, grant).await.unwrap();
    assert_eq!(left().await, [300; 4]);
    panel.seat().await;
    world.market.act_in(owner, ID, Action::Enrol { grant, report: [1; 32] }).await.unwrap();
    assert_eq!(left().await, [300, 100, 100, 300]);
    let second = panel.fund().await;
    world
        .assert_refused(
            owner,
            sol2::takeSeatCall { cohort: second.0, grant: grant.0 },
            Refusal::MonthExhausted,
        )
        .await;
    world
        .assert_refused(
            owner,
            sol::enrolCall { cohort: second.0, ..enrolment(grant) },
            Refusal::MonthExhausted,
        )
        .await;
    world.assert_sound().await;

    world
        .market
        .post_snapshot(owner, listing, snapshot(days("2025-01-01", "2025-02-28")))
        .await
        .unwrap();
    world.wait(DAY + 1);
    assert_eq!(
        panel.desk().await.settle_member(owner, owner.address()).await.unwrap(),
        Some(Amount::ZERO)
    );
    assert_eq!(left().await, [300; 4]);
    world.assert_sound().await;
}
