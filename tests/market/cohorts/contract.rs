//! What the contract refuses in a cohort, and what a relayer therefore never sends.

use super::*;

fn enrolment(grant: u64) -> sol::enrolCall {
    sol::enrolCall { cohort: 1, grant, report: [1; 32].into() }
}

#[tokio::test]
async fn an_offer_outside_a_grant_gets_nothing_from_its_owner() {
    type Change = fn(&mut cohort::Offer, &mut Terms);
    let cases: [(Change, Refusal); 11] = [
        (
            |_, terms| terms.aggregators.as_mut().unwrap()[1] = Address([7; 20]),
            Refusal::AggregatorsNotGranted,
        ),
        (|_, terms| terms.aggregators = None, Refusal::AggregatorsNotGranted),
        (
            |_, terms| terms.kinds = [QueryKind::Count].into_iter().collect(),
            Refusal::QueryKindNotGranted,
        ),
        (|_, terms| terms.buyer = Some(Address([7; 20])), Refusal::WrongBuyer),
        (|_, terms| terms.max_epsilon = of("1.99"), Refusal::EpsilonAboveGrant),
        (
            |_, terms| terms.conditions = [Condition::OwnerApproval].into_iter().collect(),
            Refusal::ApprovalRequired,
        ),
        (|offer, _| offer.question.metric = Metric::Mood, Refusal::MetricNotGranted),
        (|offer, _| offer.purpose = Purpose::Underwriting, Refusal::PurposeNotGranted),
        (|offer, _| offer.min_quality = 100, Refusal::QualityTooLow),
        (|offer, _| offer.price = of("0.99"), Refusal::Underpaid),
        (
            |offer, _| offer.question.window = Window::new(Day::MIN, Day::MIN).unwrap(),
            Refusal::WindowOutsideSnapshot,
        ),
    ];
    for (edit, refusal) in cases {
        let panel = Panel::open(edit).await;
        assert!(panel.relay().await.is_empty() && panel.blobs("reports").is_empty(), "{refusal:?}");
        assert_eq!(panel.world.ledger_spent(), Budget::ZERO);
        panel.world.assert_refused(&panel.world.relayer_key().await, enrolment(1), refusal).await;
    }
}

#[tokio::test]
async fn an_owner_is_in_once_by_their_own_word_and_in_time() {
    let panel = Panel::open(|_, terms| terms.aggregators.as_mut().unwrap().reverse()).await;
    let (world, terms) = (&panel.world, panel.world.view().await.grant(GRANT).await.unwrap().terms);
    world.assert_refused(&world.buyer, enrolment(1), Refusal::NotRelayer).await;
    world.market.grant(&world.owner, world.list("5").await, terms).await.unwrap();
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    world.assert_refused(&world.owner, enrolment(1), Refusal::GrantRevoked).await;
    panel.add(None).await;
    assert_eq!(panel.relay().await, [Membership::Enrolled]);
    world.assert_refused(&world.owner, enrolment(1), Refusal::AlreadyEnrolled).await;

    let (late, grant) = panel.desk().await.make_up_owner(&world.stranger).await.unwrap();
    world.wait(DAY + 1);
    world.assert_refused(&late, enrolment(grant.0), Refusal::EnrolmentClosed).await;
}

#[tokio::test]
async fn terms_that_cannot_be_carried_out_are_refused_and_an_empty_cohort_can_be_cancelled() {
    let Panel { world, offer, .. } = Panel::planned(|_, _| {}).await;
    let cases: [(Edit<sol::CohortOffer>, Refusal); 10] = [
        (|offer| offer.minSize = 1, Refusal::InvalidCohort),
        (|offer| offer.minSize = 5, Refusal::InvalidCohort),
        (|offer| offer.maxSize = 20_001, Refusal::InvalidCohort),
        (|offer| offer.question.bins = 2, Refusal::InvalidCohort),
        (|offer| offer.aggregators[0] = offer.aggregators[1], Refusal::InvalidCohort),
        (|offer| offer.question.summary = 3, Refusal::InvalidQuery),
        (|offer| offer.epsilon = 0, Refusal::InvalidEpsilon),
        (|offer| offer.price = u128::MAX, Refusal::InvalidPrice),
        (|offer| offer.closes = offer.deadline, Refusal::InvalidDeadline),
        (|offer| offer.maxSize = 5, Refusal::Underpaid),
    ];
    for (edit, refusal) in cases {
        let mut call = sol::offerCohortCall { offer: offer.into() };
        edit(&mut call.offer);
        world.assert_refused_paying(&world.buyer, call, of("4"), refusal).await;
    }
    world.market.act_in(&world.buyer, ID, Action::Offer { offer, paid: of("4.5") }).await.unwrap();
    world.assert_refused(&world.owner, enrolment(1), Refusal::CohortKeysMissing).await;
    world
        .assert_refused(&world.owner, sol::endCohortCall { cohort: 1 }, Refusal::CohortStillRuns)
        .await;
    world.market.act_in(&world.buyer, ID, Action::End).await.unwrap();
    world.assert_refused(&world.buyer, sol::endCohortCall { cohort: 1 }, Refusal::CohortOver).await;
    assert_eq!(world.credit(&world.buyer).await, of("4.5"));
    world.assert_sound().await;
}

#[tokio::test]
async fn steps_come_in_order_from_the_right_party_and_none_comes_twice() {
    let panel = Panel::open(|offer, _| offer.max_size = 3).await;
    let (world, first) = (&panel.world, &panel.aggregators[0]);
    let key = sol::postCohortKeyCall { cohort: 1, key: [3; 32].into() };
    let tally = |count| sol::postCohortTallyCall {
        cohort: 1,
        tally: cohort::Tally { count, ..Default::default() }.into(),
    };
    let release = sol::releaseMemberCall { cohort: 1, owner: world.owner.address().into() };
    let claim = sol::claimCall { cohort: 1, owner: release.owner, index: 0, siblings: Vec::new() };
    panel.add(None).await;
    panel.relay().await;
    world.assert_refused(&world.buyer, key.clone(), Refusal::NotCohortAggregator).await;
    world.assert_refused(first, key, Refusal::AlreadyPosted).await;
    world.assert_refused(first, tally(1), Refusal::CohortStillRuns).await;
    world
        .assert_refused(&world.buyer, sol::endCohortCall { cohort: 1 }, Refusal::CohortStillRuns)
        .await;
    world.assert_refused(&world.owner, claim.clone(), Refusal::CohortStillRuns).await;

    panel.add(None).await;
    world.assert_refused(&world.buyer, tally(2), Refusal::NotCohortAggregator).await;
    world.assert_refused(first, tally(4), Refusal::TallyTooLarge).await;
    panel.aggregate().await;
    world.assert_refused(first, tally(2), Refusal::CohortOver).await;
    world.assert_refused(&world.buyer, release, Refusal::CohortStillRuns).await;
    world.assert_refused(&world.owner, claim.clone(), Refusal::NotAccepted).await;
    // The report is summed, so a revocation no longer stops the pay.
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    assert_eq!(panel.relay().await, [Membership::Paid(of("0.98"))]);
    world.assert_refused(&world.owner, claim, Refusal::NotEnrolled).await;
    world.assert_sound().await;
}

#[test]
fn the_tree_has_another_librarys_root_and_each_path_fits_only_its_leaf() {
    let keccak = |bytes: &[u8]| alloy_primitives::keccak256(bytes).0;
    for count in 0..20_u8 {
        let leaf = |number| cohort::leaf(Address([number; 20]), [7; 32]);
        let tree = cohort::Tree::new((0..count).map(leaf), keccak);
        let expected = binary_merkle_tree::merkle_root::<sp_runtime::traits::Keccak256, _>(
            (0..count).map(leaf),
        );
        assert_eq!(tree.root(), expected.0);
        for (position, number) in
            (0..count).flat_map(|position| (0..=count).map(move |number| (position, number)))
        {
            let root = tree.path(position.into()).root(leaf(number), count.into(), keccak);
            assert_eq!(root == Some(tree.root()), position == number);
        }
    }
}
