//! The `federation` contract: each way in which it refuses.

use twinmarket_node_client::Account;

use super::*;

const TALLY: Tally = Tally { root: [1; 32], count: 2, list: [2; 32], share: [3; 32] };

async fn assert_refused(
    consortium: &Consortium,
    from: &Account,
    action: Action,
    expected: Refusal,
) {
    assert_eq!(consortium.act(from, action).await, Err(expected), "{action:?}");
}

#[tokio::test]
async fn a_plan_that_cannot_be_carried_out() {
    let consortium = Consortium::planned(|_| {}).await;
    let edits: [Edit<Plan>; 10] = [
        |plan| plan.aggregators = Some([Address([1; 20]); 2]),
        |plan| plan.aggregators = Some([Address([1; 20]), Address::ZERO]),
        |plan| plan.aggregators = None,
        |plan| plan.features = Set::EMPTY,
        |plan| plan.rounds = 0,
        |plan| plan.min_reports = 0,
        |plan| plan.round_seconds = 0,
        |plan| plan.round_seconds = Plan::LONGEST_ROUND + 1,
        |plan| plan.guarantee.as_mut().unwrap().rho_per_round = 0,
        |plan| plan.guarantee.as_mut().unwrap().delta_exponent = 2,
    ];
    for edit in edits {
        let mut plan = consortium.federation().await.plan;
        edit(&mut plan);
        assert_refused(
            &consortium,
            &consortium.coordinator,
            Action::Create { plan, model: [1; 32] },
            Refusal::InvalidPlan,
        )
        .await;
    }
}

#[tokio::test]
async fn only_the_right_party_may_act() {
    let consortium = Consortium::started(|_| {}).await;
    let (stranger, member) = (&consortium.world.stranger, consortium.sites[0].account.address());
    for (action, refusal) in [
        (Action::PostKey { key: [1; 32] }, Refusal::NotAggregator),
        (Action::Invite { account: stranger.address() }, Refusal::NotCoordinator),
        (Action::Join, Refusal::NotInvited),
        (Action::Remove { account: member }, Refusal::NotCoordinator),
        (Action::Remove { account: stranger.address() }, Refusal::NotMember),
        (Action::OpenRound { round: 2 }, Refusal::NotCoordinator),
        (Action::PostTally { round: 1, tally: TALLY }, Refusal::NotAggregator),
        (Action::CompleteRound { round: 1, model: [1; 32] }, Refusal::NotCoordinator),
        (Action::AbandonRound { round: 1 }, Refusal::NotCoordinator),
        (Action::Finish { commitment: Scalar::ZERO }, Refusal::NotCoordinator),
    ] {
        assert_refused(&consortium, stranger, action, refusal).await;
    }
    assert_refused(
        &consortium,
        &consortium.coordinator,
        Action::PostTally { round: 1, tally: TALLY },
        Refusal::NotAggregator,
    )
    .await;
    let elsewhere = consortium.world.federations.act(stranger, FederationId(2), Action::Join).await;
    assert_eq!(elsewhere.unwrap_err().refusal(), Some(Refusal::UnknownFederation));
}

#[tokio::test]
async fn a_round_needs_both_keys_and_enough_members() {
    let consortium = Consortium::planned(|config| config.open_to_all = true).await;
    let (coordinator, open) = (&consortium.coordinator, Action::OpenRound { round: 1 });
    let [first, second] = consortium.aggregators.each_ref().map(|party| &party.account);
    consortium.act(first, Action::PostKey { key: [1; 32] }).await.unwrap();
    assert_refused(&consortium, first, Action::PostKey { key: [2; 32] }, Refusal::KeyAlreadyPosted)
        .await;
    for key in [[0; 32], [1; 32]] {
        assert_refused(&consortium, second, Action::PostKey { key }, Refusal::InvalidKey).await;
    }
    assert_refused(&consortium, coordinator, open, Refusal::AggregatorsNotReady).await;
    consortium.act(second, Action::PostKey { key: [2; 32] }).await.unwrap();

    let (stranger, buyer) = (&consortium.world.stranger, &consortium.world.buyer);
    consortium.act(stranger, Action::Join).await.unwrap();
    assert_refused(&consortium, stranger, Action::Join, Refusal::AlreadyJoined).await;
    assert_refused(&consortium, coordinator, open, Refusal::TooFewMembers).await;
    consortium.act(buyer, Action::Join).await.unwrap();
    assert_refused(&consortium, coordinator, Action::OpenRound { round: 2 }, Refusal::WrongRound)
        .await;
    consortium.act(coordinator, open).await.unwrap();

    consortium.act(coordinator, Action::Remove { account: buyer.address() }).await.unwrap();
    assert_refused(&consortium, buyer, Action::Join, Refusal::AlreadyJoined).await;
    let member = consortium
        .world
        .federations
        .view()
        .await
        .unwrap()
        .member(ID, buyer.address())
        .await
        .unwrap();
    assert_eq!([0, 1, 2].map(|round| member.counts_in(round)), [false, true, false]);
}

#[tokio::test]
async fn steps_come_in_order_and_none_can_be_taken_back() {
    let consortium = Consortium::started(|config| config.training.rounds = 1).await;
    let coordinator = &consortium.coordinator;
    let [first, second] = consortium.aggregators.each_ref().map(|party| &party.account);
    let post = |tally| Action::PostTally { round: 1, tally };
    let complete = |byte| Action::CompleteRound { round: 1, model: [byte; 32] };
    let (abandon, finish) =
        (Action::AbandonRound { round: 1 }, Action::Finish { commitment: Scalar::ZERO });

    for tally in [
        Tally { count: 4, ..TALLY },
        Tally { count: 1, ..TALLY },
        Tally { share: [0; 32], ..TALLY },
        Tally { list: [0; 32], ..TALLY },
    ] {
        assert_refused(&consortium, first, post(tally), Refusal::InvalidTally).await;
    }
    assert_refused(
        &consortium,
        first,
        Action::PostTally { round: 2, tally: TALLY },
        Refusal::UnknownRound,
    )
    .await;
    consortium.act(first, post(TALLY)).await.unwrap();
    assert_refused(
        &consortium,
        first,
        post(Tally { share: [4; 32], ..TALLY }),
        Refusal::TallyAlreadyPosted,
    )
    .await;
    assert_refused(&consortium, coordinator, complete(5), Refusal::RoundNotReleased).await;
    assert_refused(
        &consortium,
        coordinator,
        Action::OpenRound { round: 2 },
        Refusal::RoundStillOpen,
    )
    .await;
    assert_refused(&consortium, coordinator, finish, Refusal::RoundStillOpen).await;
    consortium.pass_deadline();
    assert_refused(&consortium, coordinator, abandon, Refusal::RoundNotOverdue).await;
    assert_eq!(consortium.federation().await.rho_spent(), 0);

    consortium.act(second, post(TALLY)).await.unwrap();
    // OpenDP takes ρ = 0.1083 to ε = 2 at δ = 1e-5.
    assert_eq!((consortium.federation().await.rho_spent() as f64 / 1e6).round(), 108.0);
    consortium.act(coordinator, complete(5)).await.unwrap();
    consortium.pass_deadline();
    assert_refused(&consortium, coordinator, complete(6), Refusal::RoundClosed).await;
    assert_refused(&consortium, coordinator, abandon, Refusal::RoundClosed).await;
    assert_refused(
        &consortium,
        coordinator,
        Action::OpenRound { round: 2 },
        Refusal::AllRoundsSpent,
    )
    .await;

    consortium.act(coordinator, finish).await.unwrap();
    assert_refused(&consortium, coordinator, finish, Refusal::AlreadyFinished).await;
    let view = consortium.world.federations.view().await.unwrap();
    assert_eq!(view.model(ModelId(1)).await.unwrap().hash, [5; 32]);
    assert_eq!(view.model(ModelId(2)).await.unwrap_err().refusal(), Some(Refusal::UnknownModel));
}

#[tokio::test]
async fn a_federation_with_no_completed_round_registers_nothing() {
    let consortium = Consortium::planned(|_| {}).await;
    consortium
        .act(&consortium.coordinator, Action::Finish { commitment: Scalar::ZERO })
        .await
        .unwrap();
    assert_eq!(consortium.coordinate().await, Did::Finished { model: None });
    assert_eq!(
        consortium.world.federations.view().await.unwrap().totals().await.unwrap().models,
        0
    );
}

#[tokio::test]
async fn a_withdrawn_invitation_cannot_be_used_and_is_not_waited_for() {
    let consortium = Consortium::planned(|_| {}).await;
    let invitee = &consortium.sites[2].account;
    for index in 0..2 {
        consortium.site(index).join(consortium.opt_in()).await.unwrap();
    }
    consortium.aggregate().await;
    assert!(matches!(consortium.coordinate().await, Did::Waiting(_)));

    consortium
        .act(&consortium.coordinator, Action::Remove { account: invitee.address() })
        .await
        .unwrap();
    assert_refused(&consortium, invitee, Action::Join, Refusal::AlreadyJoined).await;
    assert_eq!(consortium.coordinate().await, Did::Opened { round: 1 });
    assert_eq!(consortium.round(1).await.members, 2);
}
