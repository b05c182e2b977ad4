//! A listing that moves to its market's successor, as the ledger and the auditor see it.

use twinmarket_audit::{Evidence, Predecessor};
use twinmarket_node_client::Market;
use twinmarket_sale::operator::succeed;

use crate::support::*;

async fn move_to(world: &World, successor: &Market) -> ListingId {
    let owner = Owner::new(successor.clone(), world.owner.clone(), world.holdings.clone());
    let departure = owner.plan_move(&world.market, LISTING).await.unwrap();
    owner.move_listing(&world.market, LISTING, departure.as_ref()).await.unwrap().listing
}

#[tokio::test]
async fn what_was_sold_or_reserved_still_counts_and_the_auditor_checks_that() {
    let world = World::first_generation().await;
    let twins = Terms { max_sales: 3, max_epsilon: of("2"), ..world.terms().await };
    for max_sales in [3, 4] {
        world
            .market
            .grant(&world.owner, LISTING, Terms { max_sales, ..twins.clone() })
            .await
            .unwrap();
    }
    let under = |grant, epsilon| {
        let mut ask = ask(epsilon);
        ask.grant = Some(GrantId(grant));
        ask
    };
    world.settled(under(1, "1")).await;
    world.confirmed(under(2, "0.5")).await;
    let successor = succeed(&world.market, &world.operator, &world.mailbox).await.unwrap();

    let id = move_to(&world, &successor).await;
    let grants = async || {
        let grants = successor.view().await.unwrap().grants().await.unwrap().into_values();
        grants.map(|it| (it.terms.max_sales, it.revoked)).collect::<Vec<_>>()
    };
    let listing = successor.view().await.unwrap().listing(id).await.unwrap();
    assert_eq!((listing.budget_left(), listing.sales), (of("3.5"), 1));
    assert_eq!(grants().await, [(99, false), (2 + 4, false)], "the like grants are joined");

    // A reservation that is given back widens nothing, and a revocation reaches the copy.
    assert_eq!(world.serve().await, [Step::Refunded(RefundReason::NoConsent)]);
    world.market.revoke(&world.owner, GrantId(3)).await.unwrap();
    assert_eq!(move_to(&world, &successor).await, id);
    assert_eq!(grants().await, [(99, false), (6, true)]);

    let honest = Evidence::gather(&successor).await.unwrap();
    assert_eq!(honest.verify().faults, []);
    fn moved(earlier: &mut Predecessor) -> &mut Listing {
        earlier.listings.get_mut(&LISTING).unwrap()
    }
    let lies: [(Edit<Predecessor>, &str); 8] = [
        (|it| it.operator = Address::ZERO, "another operator"),
        (|it| it.federation = Address::ZERO, "another registry"),
        (|it| it.listings.clear(), "no such listing"),
        (|it| moved(it).owner = Address::ZERO, "another owner's"),
        (|it| moved(it).delisted = false, "still on sale"),
        (|it| moved(it).budget = of("4"), "another budget"),
        (|it| moved(it).spent = of("1.51"), "less ε than it has spent"),
        (|it| moved(it).sales = 0, "that it never had"),
    ];
    for (edit, fault) in lies {
        let mut evidence = honest.clone();
        edit(evidence.predecessor.as_mut().unwrap());
        let faults = evidence.verify().faults;
        assert!(faults.len() == 1 && faults[0].message.contains(fault), "{fault}: {faults:?}");
    }
    let mut unknown = honest.clone();
    unknown.predecessor = None;
    assert!(unknown.verify().faults[0].message.contains("does not run a released"));
}

#[tokio::test]
async fn a_market_with_monthly_budgets_cannot_be_succeeded_by_its_own_kind() {
    let world = World::importing(None).await;
    let refused = succeed(&world.market, &world.operator, &world.mailbox).await.err().unwrap();
    assert_eq!(refused.refusal(), Some(Refusal::NoPredecessor), "{refused}");
}
