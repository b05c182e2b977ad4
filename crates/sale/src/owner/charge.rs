//! What an order costs the twin's ledger.

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_ledger::{Charge, Hides};
use twinmarket_privacy::DELTA_PER_ANSWER;
use twinmarket_protocol::{Offer, OrderId, Set, Window};

/// The charge for an offer on a snapshot of `range`. The offer is part of its name because a chain
/// restored from a backup reuses numbers.
pub fn charge_of(market: [u8; 32], order: OrderId, offer: &Offer, range: Window) -> Charge {
    let id = keccak256((market, order, offer).encode()).0;
    let model = offer.query.model();
    let hides = if model.is_some() { Hides::Person } else { Hides::Day };
    let charge = offer.epsilon.map_or(Charge::unprotected(id), |epsilon| {
        Charge::new(id, hides, epsilon.into(), DELTA_PER_ANSWER)
    });
    let features = model.map_or(Set::EMPTY, |query| query.terms.features);
    charge.on_days(offer.query.window_in(range)).on_facts(features)
}
