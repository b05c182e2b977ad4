//! Takes apart the public input that `ModelRequest::to_scalar` packs.

use twinmarket_privacy::COIN_BITS;

use super::{REQUEST, witness::RequestParts};
use crate::{
    field::power_of_two,
    r1cs::{System, Wire},
};

const NONCE_BITS: usize = 128;
const EPSILON_BITS: usize = 16;
const THRESHOLD_BITS: usize = 64;
const SET_BITS: usize = 16;
const DETAIL_BITS: usize = 8;

/// The nonce and ε are not here: they act only through the seed of the coin.
pub(super) struct RequestWires {
    /// Twice this is no wider than a coin.
    pub(super) threshold: Wire,
    /// For each feature, 1 if the model may read it.
    pub(super) reads: Vec<Wire>,
    /// The detail's code: 0 for a band and 1 for a score.
    pub(super) is_score: Wire,
}

/// Every part is held to its width or less, and the widths come to 232 bits, so the packing cannot
/// wrap and no other parts give the same scalar.
pub(super) fn unpack(system: &mut System, request: &Wire, parts: &RequestParts) -> RequestWires {
    system.rule(REQUEST);
    let wires = RequestWires {
        threshold: system.number(parts.threshold, COIN_BITS - 1),
        reads: parts.reads.iter().map(|&reads| system.bit(reads)).collect(),
        is_score: system.bit(parts.detail),
    };
    let from_the_top = [
        (system.number(parts.nonce, NONCE_BITS), NONCE_BITS),
        (system.number(parts.epsilon, EPSILON_BITS), EPSILON_BITS),
        (wires.threshold.clone(), THRESHOLD_BITS),
        (Wire::from_digits(wires.reads.iter().cloned(), 1), SET_BITS),
        (wires.is_score.clone(), DETAIL_BITS),
    ];
    let append = |packed: Wire, (part, width): &(Wire, usize)| packed * power_of_two(*width) + part;
    system.enforce_equal(from_the_top.iter().fold(Wire::ZERO, append), request.clone());
    wires
}
