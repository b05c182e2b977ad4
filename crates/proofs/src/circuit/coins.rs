//! The noise table and the coins, which both generations' circuits come by alike.

use twinmarket_privacy::COIN_BITS;

use crate::{
    noise::COINS_PER_ELEMENT,
    poseidon::Domain,
    r1cs::{Bound, Rule, System, Wire},
};

pub(crate) const TABLE: Rule = "the thresholds hash to the noise table";
pub(crate) const COINS: Rule = "the coins are the low bits of the pseudorandom function's output";

/// Each threshold is an element of the hash by itself, so the hash fixes it with no range check.
pub(crate) fn thresholds(system: &mut System, noise_table: &Wire, claimed: &[u64]) -> Vec<Wire> {
    system.rule(TABLE);
    let thresholds: Vec<_> = claimed.iter().map(|threshold| system.variable(*threshold)).collect();
    let hash = system.hash(Domain::NoiseTable, &thresholds);
    system.enforce_equal(hash, noise_table.clone());
    thresholds
}

/// The low bits of the pseudorandom elements, cut into coins.
pub(crate) fn cut(system: &mut System, seed: &[Wire], claimed: &[u64]) -> Vec<Wire> {
    system.rule(COINS);
    let elements = system.squeeze(Domain::Coins, seed, claimed.len().div_ceil(COINS_PER_ELEMENT));
    let width = Bound::bits(COIN_BITS);
    let coins: Vec<_> = claimed.iter().map(|coin| system.bounded(*coin, &width)).collect();
    for (element, coins) in elements.into_iter().zip(coins.chunks(COINS_PER_ELEMENT)) {
        let low = Wire::from_digits(coins.iter().cloned(), COIN_BITS);
        system.enforce_low_bits(element, &low, coins.len() * COIN_BITS);
    }
    coins
}
