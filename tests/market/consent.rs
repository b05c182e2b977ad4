//! Who can give and withdraw consent, and what withdrawing it does to orders under way.

use crate::support::*;

#[tokio::test]
async fn nobody_but_the_owner_grants_or_revokes() {
    let world = World::new().await;
    for sender in [&world.stranger, &world.relayer_key().await, &world.operator] {
        world.assert_refused(sender, sol::revokeCall { grant: GRANT.0 }, Refusal::NotOwner).await;
        let call = sol::grantCall { listing: LISTING.0, terms: world.terms().await.into() };
        world.assert_refused(sender, call, Refusal::NotOwner).await;
    }
}

#[tokio::test]
async fn terms_that_allow_nothing_or_that_the_contract_cannot_enforce_are_refused() {
    let world = World::new().await;
    let cases: [(Edit<sol::Terms>, Refusal); 8] = [
        (|terms| terms.metrics = 0, Refusal::InvalidTerms),
        (|terms| terms.purposes = 0, Refusal::InvalidTerms),
        (|terms| terms.maxSales = 0, Refusal::InvalidTerms),
        (|terms| terms.conditions = 4, Refusal::InvalidTerms),
        (|terms| terms.models = vec![1; 17], Refusal::InvalidTerms),
        (|terms| terms.aggregators = [[1; 20].into(); 2], Refusal::InvalidTerms),
        (|terms| terms.maxEpsilon = 0, Refusal::InvalidEpsilon),
        (|terms| terms.expires = 1, Refusal::ExpiryInPast),
    ];
    for (edit, expected) in cases {
        let mut terms = world.terms().await.into();
        edit(&mut terms);
        world
            .assert_refused(&world.owner, sol::grantCall { listing: LISTING.0, terms }, expected)
            .await;
    }
}

#[tokio::test]
async fn the_largest_grant_is_stored_whole() {
    let world = World::new().await;
    let terms = Terms {
        buyer: Some(world.buyer.address()),
        features: Feature::ALL.iter().copied().collect(),
        models: (1..=16).map(ModelId).collect(),
        aggregators: Some([world.stranger.address(), world.operator.address()]),
        expires: Timestamp(u64::MAX),
        ..world.terms().await
    };
    let grant = world.market.grant(&world.owner, LISTING, terms.clone()).await.unwrap();
    assert_eq!(
        world.view().await.grant(grant).await.unwrap(),
        Grant::new(LISTING, terms, Some(GRANT))
    );
    world.assert_sound().await;
}

#[tokio::test]
async fn an_order_confirmed_and_then_revoked_is_declined_and_refunded_unread() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    world.market.revoke(&world.owner, GRANT).await.unwrap();

    let (tap, market) = Tap::on(&world).await;
    let report = world.relayer_on(market).run_once().await.unwrap();
    assert!(matches!(report.orders[..], [(_, Ok(Step::Refunded(RefundReason::NoConsent)))]));
    assert!(!tap.heard(world.statement(order).await.key));

    let purchase = world.as_buyer().collect(order).await.unwrap();
    assert_eq!((purchase.order.state, purchase.order.key), (OrderState::Refunded, Scalar::ZERO));
    assert!(purchase.answer.is_none());
    assert_eq!(world.paid_out_to(&world.buyer).await, of("1"));
    let listing = world.listing().await;
    assert_eq!([listing.spent, listing.reserved, world.ledger_spent()], [Budget::ZERO; 3]);
    world.assert_sound().await;
}

#[tokio::test]
async fn a_revocation_while_the_proof_is_being_made_stops_the_key() {
    let world = World::new().await;
    let order = world.confirmed(ask("1")).await;
    let (tap, market) = Tap::on(&world).await;
    let mut relayer = world.relayer_on(market);
    let revoke = async {
        tap.until_proving().await;
        world.market.revoke(&world.owner, GRANT).await.unwrap();
    };

    let (report, ()) = tokio::join!(relayer.run_once(), revoke);
    assert!(matches!(
        report.unwrap().orders[..],
        [(_, Ok(Step::Refunded(RefundReason::NoConsent)))]
    ));
    assert!(!tap.heard(world.statement(order).await.key));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("1"), "without the buyer asking");
}

#[tokio::test]
pub async fn an_order_answered_and_then_revoked_cannot_be_confirmed() {
    let world = World::new().await;
    let order = world.offered(ask("1")).await;
    world.serve().await;
    world.market.revoke(&world.owner, GRANT).await.unwrap();

    let confirmation = world.statement(order).await.confirmation.into();
    world
        .assert_refused(
            &world.buyer,
            sol::confirmCall { order: order.0, confirmation },
            Refusal::GrantRevoked,
        )
        .await;
    let purchase = world.as_buyer().collect(order).await.unwrap();
    assert_eq!(purchase.cancelled_because, Some(Refusal::GrantRevoked));
    assert_eq!(world.paid_out_to(&world.buyer).await, of("1"));
}

#[tokio::test]
async fn a_grant_that_expires_after_the_confirmation_stops_the_sale() {
    let world = World::granting(|terms, _| terms.expires.0 -= 30 * DAY - HOUR).await;
    world.confirmed(ask("1")).await;
    world.wait(2 * HOUR);
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoConsent)]);
}

#[tokio::test]
pub async fn an_offer_that_needs_approval_waits_for_the_owner_alone() {
    let world = World::granting(|terms, _| {
        terms.conditions = [Condition::OwnerApproval].into_iter().collect()
    })
    .await;
    let order = world.offered(ask("1")).await;
    assert_eq!(world.serve().await, []);
    let confirm = sol::confirmCall { order: order.0, confirmation: Scalar::ZERO.into() };
    world.assert_refused(&world.buyer, confirm, Refusal::ApprovalRequired).await;
    world
        .assert_refused(
            &world.relayer_key().await,
            sol::approveCall { order: order.0 },
            Refusal::NotOwner,
        )
        .await;

    world.market.approve(&world.owner, order).await.unwrap();
    assert_eq!(world.serve().await, [Step::Answered]);
    assert_eq!(world.collect(order).await, OrderState::Confirmed);
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    world.assert_sound().await;
}
