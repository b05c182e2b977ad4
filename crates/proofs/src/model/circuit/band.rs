//! Randomized response on the score's band, leaving the prover no choice.

use ark_bn254::Fr;
use twinmarket_privacy::COIN_BITS;

use super::{BAND, COIN, network::SCORE_BITS};
use crate::{
    model::answer::BANDS,
    poseidon::Domain,
    r1cs::{System, Wire},
};

/// The width of a band that has moved on, and is not yet reduced: it is at most 4.
const MOVED_BITS: usize = 3;

pub(super) fn coin(system: &mut System, seed: &[Wire], claimed: u64) -> Wire {
    system.rule(COIN);
    let element = system.hash(Domain::BandCoin, seed);
    let coin = system.number(claimed, COIN_BITS);
    system.enforce_low_bits(element, &coin, COIN_BITS);
    coin
}

/// The code of the band that is released.
pub(super) fn randomized(
    system: &mut System,
    score: &Wire,
    cutoffs: &[Wire; 2],
    coin: &Wire,
    threshold: &Wire,
) -> Wire {
    system.rule(BAND);
    let reached = |cutoff| Wire::one() - &system.is_below(score, cutoff, SCORE_BITS);
    let band: Wire = cutoffs.iter().map(reached).sum();

    let twice = |wire: &Wire| wire.clone() * Fr::from(2u8);
    let moves = system.is_below(coin, &twice(threshold), COIN_BITS);
    let moves_by_one = system.is_below(coin, threshold, COIN_BITS);
    let moved = band + &twice(&moves) - &moves_by_one;

    let wraps = Wire::one() - &system.is_below(&moved, &Wire::constant(BANDS), MOVED_BITS);
    moved - &(wraps * Fr::from(BANDS))
}
