//! Cohorts on the market that release 0.1.0 deployed, which has no seats.

use super::{sales::assert_refunded_unread, *};

async fn open(edit: impl FnOnce(&mut cohort::Offer, &mut Terms)) -> Panel {
    let panel = Panel::planned_in(World::unlisted_on_first_generation().await, edit).await;
    assert_eq!(panel.fund().await, ID);
    panel
}

#[tokio::test]
async fn a_mean_is_sold_as_before_and_the_ledger_is_charged_for_a_changed_record() {
    let panel =
        open(|offer, _| (offer.question.summary, offer.max_size) = (Summary::Mean, 2)).await;
    assert_eq!(panel.relay().await, [Membership::Enrolled]);
    panel.add(Some(5.0)).await;
    panel.aggregate().await;
    assert_eq!(panel.relay().await, [Membership::Paid(of("0.98"))]);
    assert_eq!(panel.collect().await.answer.unwrap().len(), 1);

    assert_eq!(panel.world.listing().await.spent, of("2"));
    // A changed value is 1.6 times as far, and ε grows a little faster than the distance.
    assert!((of("3.2")..of("3.4")).contains(&panel.world.ledger_spent()));
    panel.world.assert_sound().await;
}

#[tokio::test]
async fn one_that_never_fills_holds_epsilon_only_until_it_ends() {
    let panel = open(|_, _| {}).await;
    assert_eq!(panel.relay().await, [Membership::Enrolled]);
    panel.world.wait(DAY + 1);
    assert_refunded_unread(&panel).await;
}

#[tokio::test]
async fn strangers_hold_two_reports_at_most_and_a_named_buyer_more() {
    for (is_named, reports) in [(false, 2), (true, 3)] {
        let panel = open(|_, terms| terms.buyer = None).await;
        if is_named {
            let (world, name) = (&panel.world, Name::unless_empty("Insurer".into()).unwrap());
            world.market.name_buyer(&world.operator, world.buyer.address(), name).await.unwrap();
        }
        panel.fund().await;
        panel.fund().await;
        assert_eq!(panel.relay().await, vec![Membership::Enrolled; reports]);
        assert_eq!(panel.relay().await, []);
    }
}

#[tokio::test]
async fn a_table_says_that_it_needs_the_newer_market() {
    let Panel { world, offer, .. } =
        Panel::planned_in(World::first_generation().await, |_, _| {}).await;
    let table = Table::new(Measure::STEPS, Column::AtLeast(7_000));
    let error = world.market.offer_table(&world.buyer, offer, &table).await.unwrap_err();
    assert!(matches!(error, twinmarket_node_client::Error::NeedsNewerMarket(_)), "{error}");
}
