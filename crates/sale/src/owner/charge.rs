//! What an order costs the twin's ledger.

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_ledger::{Charge, Hides};
use twinmarket_privacy::DELTA_PER_ANSWER;
use twinmarket_protocol::{Offer, OrderId};

/// The offer is part of the charge's name because a chain restored from a backup reuses numbers.
pub fn charge_of(market: [u8; 32], order: OrderId, offer: &Offer) -> Charge {
    let id = keccak256((market, order, offer).encode()).0;
    let hides = if offer.query.model().is_some() { Hides::Person } else { Hides::Day };
    offer.epsilon.map_or(Charge::unprotected(id), |epsilon| {
        Charge::new(id, hides, epsilon.into(), DELTA_PER_ANSWER)
    })
}
