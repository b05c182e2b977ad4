//! An order waits for approval only while approval is all that it lacks.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

use twinmarket_protocol::*;

const DEADLINE: Timestamp = Timestamp(1_000);

struct Situation {
    order: Order,
    grant: Grant,
    listing: Listing,
    buyer: Asker,
    now: Timestamp,
}

/// An offer at ε = 1 on a budget of 1, at its last moment, under a grant that asks for approval.
fn waiting() -> Situation {
    let window = Window::new(Day::MIN, Day::MIN).unwrap();
    let quality = Quality::new(50).unwrap();
    let snapshot = Snapshot { commitment: Scalar::ZERO, range: window, quality };
    let epsilon = "1".parse().unwrap();
    let terms = Terms {
        buyer: None,
        metrics: Set::from_iter([Metric::Steps]),
        features: Set::from_iter([]),
        kinds: Set::from_iter([QueryKind::Mean]),
        models: Vec::new(),
        aggregators: None,
        purposes: Set::from_iter([Purpose::Research]),
        max_epsilon: epsilon,
        max_sales: 2,
        expires: DEADLINE.plus(10),
        conditions: Set::from_iter([Condition::OwnerApproval, Condition::RegisteredBuyer]),
    };
    let aggregate = Aggregate { statistic: Statistic::Mean, metric: Metric::Steps, window };
    let offer = Offer {
        grant: GrantId(1),
        snapshot: snapshot.commitment,
        query: Query::Aggregate(aggregate),
        epsilon: Some(epsilon),
        purpose: Purpose::Research,
        nonce: [0; 16],
        noise_table: Scalar::ZERO,
        buyer_key: [1; 32],
        deadline: DEADLINE,
    };
    let [owner, relayer, buyer] = [1, 2, 3].map(|byte| Address([byte; 20]));
    Situation {
        order: Order::new(offer, buyer, ListingId(1), snapshot, Amount::TOKEN),
        grant: Grant::new(ListingId(1), terms, None),
        listing: Listing::new(owner, relayer, snapshot, Amount::TOKEN, Budget(100)).unwrap(),
        buyer: Asker { address: buyer, is_registered: true },
        now: DEADLINE,
    }
}

fn verdict(Situation { order, grant, listing, buyer, now }: Situation) -> (bool, Option<Refusal>) {
    let waits = order.waits_only_for_approval(&grant, &listing, buyer, now);
    (waits, order.check_approvable(&grant, &listing, buyer, now).err())
}

#[test]
fn an_offer_that_lacks_only_approval_waits_for_it() {
    assert_eq!(verdict(waiting()), (true, None));
}

#[test]
fn an_offer_that_could_not_be_approved_or_then_confirmed_does_not() {
    type Change = fn(&mut Situation);
    let cases: [(Change, Refusal); 12] = [
        (|it| it.order.approved = true, Refusal::AlreadyApproved),
        (|it| it.grant.terms.conditions = Set::from_iter([]), Refusal::AlreadyApproved),
        (|it| it.order.state = OrderState::Confirmed, Refusal::AlreadyConfirmed),
        (|it| it.order.state = OrderState::Refunded, Refusal::AlreadyRefunded),
        (|it| it.now = DEADLINE.plus(1), Refusal::DeadlinePassed),
        (|it| it.listing.delisted = true, Refusal::Delisted),
        (|it| it.grant.revoked = true, Refusal::GrantRevoked),
        (|it| it.grant.terms.expires = Timestamp(999), Refusal::GrantExpired),
        (|it| it.buyer.is_registered = false, Refusal::NotRegistered),
        (|it| it.grant.reserved = 2, Refusal::SaleLimitReached),
        (|it| it.listing.reserved = Budget(100), Refusal::BudgetExhausted),
        (|it| it.listing.spent = Budget(5), Refusal::BudgetExhausted),
    ];
    for (change, refusal) in cases {
        let mut situation = waiting();
        change(&mut situation);
        assert_eq!(verdict(situation), (false, Some(refusal)));
    }
}
