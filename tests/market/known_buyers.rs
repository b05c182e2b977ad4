//! The operator's register, and grants that are limited to it.

use crate::support::*;

async fn for_registered_buyers() -> World {
    World::granting(|terms, _| {
        terms.conditions = [Condition::RegisteredBuyer].into_iter().collect()
    })
    .await
}

fn naming(world: &World, name: &str) -> sol::nameBuyerCall {
    sol::nameBuyerCall { buyer: world.buyer.address().into(), name: name.into() }
}

async fn set_name(world: &World, name: &str) {
    world.market.send(&world.operator, &naming(world, name), Amount::ZERO).await.unwrap();
}

#[tokio::test]
async fn only_the_operator_registers_and_only_with_a_name_that_shows_what_it_is() {
    let world = World::new().await;
    for outsider in [&world.buyer, &world.owner] {
        world.assert_refused(outsider, naming(&world, "Mutual"), Refusal::NotOperator).await;
    }
    for name in [
        &"ü".repeat(33),
        " Mutual",
        "Mutual ",
        "two\nlines",
        "\u{1b}[2J",
        "\u{202e}lautuM",
        "a\u{200b}b",
    ] {
        world.assert_refused(&world.operator, naming(&world, name), Refusal::InvalidName).await;
    }
    world.assert_refused(&world.operator, naming(&world, ""), Refusal::NotRegistered).await;

    for name in [&"ü".repeat(32), "保険 & Co."] {
        set_name(&world, name).await;
        let stored = world.view().await.name_of(world.buyer.address()).await.unwrap();
        assert_eq!(stored.unwrap().as_str(), name);
    }
    world.assert_sound().await;
}

#[tokio::test]
pub async fn a_limited_grant_sells_to_a_registered_buyer_and_to_no_other() {
    let world = for_registered_buyers().await;
    set_name(&world, "Mutual").await;
    let offer = sol::offerCall { offer: world.quote(ask("1")).await.offer.into() };
    world.assert_refused_paying(&world.stranger, offer, of("1"), Refusal::NotRegistered).await;
    world.settled(ask("1")).await;
    world.assert_sound().await;
}

#[tokio::test]
async fn a_buyer_is_sent_to_the_register_only_if_that_would_help() {
    let world = for_registered_buyers().await;
    let mut for_counts = terms_from(world.now().await);
    for_counts.kinds = [QueryKind::Count].into_iter().collect();
    world.market.grant(&world.owner, LISTING, for_counts).await.unwrap();
    let refusal = async |ask: Ask| {
        let quote = Quote::new(&world.market, &world.mailbox, world.buyer.id(), &ask).await;
        quote.err().unwrap().refusal()
    };
    assert_eq!(refusal(ask("1")).await, Some(Refusal::NotRegistered));
    let mut underwriting = ask("1");
    underwriting.purpose = Purpose::Underwriting;
    assert_eq!(refusal(underwriting).await, Some(Refusal::QueryKindNotGranted));
}

#[tokio::test]
async fn a_buyer_who_is_struck_off_can_confirm_nothing_and_is_sent_no_key() {
    let world = for_registered_buyers().await;
    set_name(&world, "Mutual").await;
    world.confirmed(ask("1")).await;
    let offered = world.offered(ask("1")).await;
    set_name(&world, "").await;

    let confirm = sol::confirmCall { order: offered.0, confirmation: Scalar::ZERO.into() };
    world.assert_refused(&world.buyer, confirm, Refusal::NotRegistered).await;
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoConsent); 2]);
    assert_eq!(world.ledger_spent(), Budget::ZERO);
    world.assert_sound().await;
}

#[tokio::test]
async fn the_audit_catches_a_sale_to_an_unregistered_buyer_and_a_name_from_an_outsider() {
    let world = for_registered_buyers().await;
    set_name(&world, "Mutual").await;
    world.offered(ask("1")).await;
    let mut evidence = world.evidence().await;
    for entry in &mut evidence.entries {
        if let Event::BuyerNamed { by, buyer, .. } = &mut entry.event {
            (*by, *buyer) = (world.stranger.address(), world.stranger.address());
        }
    }
    let faults = format!("{:?}", evidence.verify().faults);
    assert!(
        ["NotOperator", "NotRegistered", "the name of"].iter().all(|it| faults.contains(it)),
        "{faults}"
    );
}
