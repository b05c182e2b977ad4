//! The released market that the one under test succeeds, with listings that can move.

use std::collections::BTreeMap;

use rand::{SeedableRng, rngs::StdRng};
use twinmarket_protocol::*;

use crate::{
    call::{Attempt, Call},
    chain::{self, Limits, Person, UNIT},
    stage::{settlement, snapshot},
    stored,
};

/// The first three people each list. The first two withdraw, the second after a sale, a declined
/// order and one that stays confirmed.
pub fn fill(market: Address, people: &[Person]) -> BTreeMap<ListingId, Listing> {
    let send = |person: usize, call: Call, value| {
        let sent = chain::send(&people[person], market, value, call.encode(), Limits::FULL);
        assert!(sent.succeeded, "{call:?}");
    };
    let state = || stored::market(&chain::storage(market));
    let (snapshot, price, deadline) = (snapshot(1, 366, 0), Amount::TOKEN, chain::now().plus(99));
    for owner in 0..3 {
        send(
            owner,
            Call::List { relayer: people[1].address, snapshot, price, budget: Budget(450) },
            0,
        );
    }

    let terms = Terms {
        buyer: None,
        metrics: Set::from_iter([Metric::Steps]),
        features: Set::EMPTY,
        kinds: Set::from_iter([QueryKind::Sum]),
        models: Vec::new(),
        aggregators: None,
        purposes: Set::from_iter([Purpose::Research]),
        max_epsilon: Epsilon::ONE,
        max_sales: 9,
        expires: deadline,
        conditions: Set::EMPTY,
    };
    send(1, Call::Grant(ListingId(2), terms), 0);
    let (statistic, metric) = (Statistic::Sum, Metric::Steps);
    let offer = Offer {
        grant: GrantId(1),
        snapshot: snapshot.commitment,
        query: Query::Aggregate(Aggregate { statistic, metric, window: snapshot.range }),
        epsilon: Some(Epsilon::ONE),
        purpose: Purpose::Research,
        nonce: [0; 16],
        noise_table: Scalar::ZERO,
        buyer_key: [9; 32],
        deadline,
    };
    for order in (1..=3).map(OrderId) {
        send(2, Call::Offer(offer), price.0 / UNIT);
        send(2, Call::Confirm(order, Scalar::ZERO), 0);
    }
    let (sold, random) = (OrderId(1), &mut StdRng::seed_from_u64(0));
    let settlement = settlement(market, sold, &state().orders[&sold], random);
    send(1, Call::Settle(Attempt { settlement, is_honest: true }), 0);
    send(1, Call::Decline(OrderId(2), RefundReason::Declined), 0);
    for owner in 0..2 {
        send(owner, Call::Delist(ListingId(owner as u64 + 1)), 0);
    }
    state().listings
}
