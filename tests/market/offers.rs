//! `offer`: each way in which it is refused.

use crate::support::*;

/// The usual offer, changed by `edit`, is refused.
async fn assert_offer_refused(
    world: &World,
    edit: impl FnOnce(&mut sol::Offer),
    expected: Refusal,
) {
    let mut offer = usual_offer(world).await;
    edit(&mut offer);
    world.assert_refused_paying(&world.buyer, sol::offerCall { offer }, of("1"), expected).await;
}

async fn usual_offer(world: &World) -> sol::Offer {
    let snapshot = world.listing().await.snapshot;
    let (first, last) = (snapshot.range.first().number(), snapshot.range.last().number());
    sol::Offer {
        grant: GRANT.0,
        snapshot: snapshot.commitment.into(),
        query: sol::Query {
            kind: 0,
            subject: 0,
            firstDay: first,
            lastDay: last,
            features: 0,
            weights: [0; 32].into(),
        },
        epsilon: 100,
        purpose: 0,
        nonce: [1; 16].into(),
        noiseTable: [2; 32].into(),
        buyerKey: [3; 32].into(),
        deadline: world.now().await.plus(DAY).0,
    }
}

#[tokio::test]
async fn the_offer_that_the_other_tests_change_is_taken() {
    let world = World::new().await;
    let call = sol::offerCall { offer: usual_offer(&world).await };
    world.market.send(&world.buyer, &call, of("1")).await.unwrap();
    assert_eq!(world.order(OrderId(1)).await.state, OrderState::Offered);
    assert_eq!(world.view().await.balance().await.unwrap(), of("1"));
}

#[tokio::test]
async fn wrong_buyer() {
    let world = World::granting(|terms, world| terms.buyer = Some(world.stranger.address())).await;
    assert_offer_refused(&world, |_| {}, Refusal::WrongBuyer).await;
}

#[tokio::test]
async fn wrong_metric() {
    let mood = Metric::Mood.code().into();
    assert_offer_refused(
        &World::new().await,
        |offer| offer.query.subject = mood,
        Refusal::MetricNotGranted,
    )
    .await;
}

#[tokio::test]
async fn wrong_purpose() {
    let underwriting = Purpose::Underwriting.code();
    assert_offer_refused(
        &World::new().await,
        |offer| offer.purpose = underwriting,
        Refusal::PurposeNotGranted,
    )
    .await;
}

#[tokio::test]
async fn wrong_kind_of_query() {
    let world =
        World::granting(|terms, _| terms.kinds = [QueryKind::Count].into_iter().collect()).await;
    assert_offer_refused(&world, |_| {}, Refusal::QueryKindNotGranted).await;
}

#[tokio::test]
async fn expired_grant() {
    let world = World::new().await;
    world.wait(30 * DAY + 1);
    assert_offer_refused(&world, |_| {}, Refusal::GrantExpired).await;
}

#[tokio::test]
async fn revoked_grant() {
    let world = World::new().await;
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    assert_offer_refused(&world, |_| {}, Refusal::GrantRevoked).await;
}

#[tokio::test]
async fn withdrawn_listing() {
    let world = World::new().await;
    world.market.delist(&world.owner, LISTING).await.unwrap();
    assert_offer_refused(&world, |_| {}, Refusal::Delisted).await;
}

#[tokio::test]
async fn sale_limit_reached_by_a_reservation_and_then_by_the_sale() {
    let world = World::granting(|terms, _| terms.max_sales = 1).await;
    world.confirmed(ask("1")).await;
    assert_offer_refused(&world, |_| {}, Refusal::SaleLimitReached).await;
    assert_eq!(world.serve().await, [Step::Settled(of("0.98"))]);
    assert_offer_refused(&world, |_| {}, Refusal::SaleLimitReached).await;
}

#[tokio::test]
async fn epsilon_over_the_grants_limit() {
    let world = World::granting(|terms, _| terms.max_epsilon = of("1")).await;
    assert_offer_refused(&world, |offer| offer.epsilon = 101, Refusal::EpsilonAboveGrant).await;
}

#[tokio::test]
async fn epsilon_over_what_is_left_of_the_budget() {
    let world = World::new().await;
    assert_offer_refused(&world, |offer| offer.epsilon = 501, Refusal::BudgetExhausted).await;
    world.settled(ask("4.5")).await;
    assert_offer_refused(&world, |offer| offer.epsilon = 51, Refusal::BudgetExhausted).await;
    world.offered(ask("0.5")).await;
}

#[tokio::test]
pub async fn underpayment() {
    let world = World::new().await;
    for payment in ["0", "0.999999999999"] {
        let call = sol::offerCall { offer: usual_offer(&world).await };
        world.assert_refused_paying(&world.buyer, call, of(payment), Refusal::Underpaid).await;
    }
}

#[tokio::test]
async fn window_outside_the_snapshot() {
    let world = World::new().await;
    assert_offer_refused(&world, |offer| offer.query.firstDay -= 1, Refusal::WindowOutsideSnapshot)
        .await;
    assert_offer_refused(&world, |offer| offer.query.lastDay += 1, Refusal::WindowOutsideSnapshot)
        .await;
}

#[tokio::test]
async fn snapshot_that_is_no_longer_the_listings() {
    let world = World::new().await;
    let old = world.listing().await.snapshot.commitment.into();
    world.as_owner().refresh(LISTING, &world.draft()).await.unwrap();
    assert_offer_refused(&world, |offer| offer.snapshot = old, Refusal::StaleSnapshot).await;
}

#[tokio::test]
async fn deadline_in_the_past_or_too_far_ahead() {
    let world = World::new().await;
    assert_offer_refused(&world, |offer| offer.deadline -= DAY, Refusal::InvalidDeadline).await;
    assert_offer_refused(
        &world,
        |offer| offer.deadline += 6 * DAY + HOUR,
        Refusal::InvalidDeadline,
    )
    .await;
}

#[tokio::test]
async fn values_that_stand_for_nothing() {
    let world = World::new().await;
    assert_offer_refused(&world, |offer| offer.grant = 2, Refusal::UnknownGrant).await;
    assert_offer_refused(&world, |offer| offer.epsilon = 0, Refusal::InvalidEpsilon).await;
    assert_offer_refused(&world, |offer| offer.epsilon = 801, Refusal::InvalidEpsilon).await;
    assert_offer_refused(&world, |offer| offer.purpose = 32, Refusal::InvalidQuery).await;
    assert_offer_refused(&world, |offer| offer.query.kind = 3, Refusal::InvalidQuery).await;
    assert_offer_refused(&world, |offer| offer.query.subject = 256, Refusal::InvalidQuery).await;
    assert_offer_refused(&world, |offer| offer.query.lastDay = 0, Refusal::InvalidQuery).await;
    assert_offer_refused(
        &world,
        |offer| offer.noiseTable = [0xff; 32].into(),
        Refusal::NotAFieldElement,
    )
    .await;
}

#[tokio::test]
async fn a_quote_picks_the_grant_that_covers_it_or_names_the_nearest_miss() {
    let world = World::granting(|terms, _| terms.max_epsilon = of("2")).await;
    let for_another = Terms { buyer: Some(world.stranger.address()), ..world.terms().await };
    world.market.grant(&world.owner, LISTING, for_another).await.unwrap();

    assert_eq!(world.quote(ask("2")).await.offer.grant, GRANT);
    let error =
        Quote::new(&world.market, &world.mailbox, world.buyer.id(), &ask("3")).await.err().unwrap();
    assert_eq!(error.refusal(), Some(Refusal::EpsilonAboveGrant));
}

#[tokio::test]
async fn the_ethers_example_names_the_noise_table_of_its_question() {
    let world = World::new().await;
    let mut mean = ask("1");
    mean.question = Question::Aggregate(Statistic::Mean, Metric::Steps);
    let table = hex::encode(world.quote(mean).await.offer.noise_table.to_bytes());
    let example = include_str!("../../examples/ethers/src/main.rs");
    assert!(example.contains(&format!("\"0x{table}\"")), "it should be {table}");
}
