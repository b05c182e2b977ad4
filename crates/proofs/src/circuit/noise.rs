//! Draws the noise as [`twinmarket_privacy::NoiseTable`] does, leaving the prover no choice.

use twinmarket_privacy::{COIN_BITS, SUM_DIGITS};

use super::{COINS, DIGITS, TABLE, TotalWires};
use crate::{
    noise::{COIN_ELEMENTS, COINS_PER_ELEMENT},
    poseidon::Domain,
    r1cs::{Bound, System, Wire},
};

/// Each threshold is an element of the hash by itself, so the hash fixes it with no range check.
pub(super) fn thresholds(system: &mut System, noise_table: &Wire, claimed: &[u64]) -> Vec<Wire> {
    system.rule(TABLE);
    let thresholds: Vec<_> = claimed.iter().map(|threshold| system.variable(*threshold)).collect();
    let hash = system.hash(Domain::NoiseTable, &thresholds);
    system.enforce_equal(hash, noise_table.clone());
    thresholds
}

/// The low bits of the pseudorandom elements, cut into coins.
pub(super) fn coins(system: &mut System, seed: &[Wire], claimed: &[u64]) -> Vec<Wire> {
    system.rule(COINS);
    let elements: [Wire; COIN_ELEMENTS] = system.expand(Domain::Coins, seed);
    let width = Bound::bits(COIN_BITS);
    let coins: Vec<_> = claimed.iter().map(|coin| system.bounded(*coin, &width)).collect();
    for (element, coins) in elements.into_iter().zip(coins.chunks(COINS_PER_ELEMENT)) {
        let low = Wire::from_digits(coins.iter().cloned(), COIN_BITS);
        system.enforce_low_bits(element, &low, coins.len() * COIN_BITS);
    }
    coins
}

/// Compares each coin with its threshold, and reads the digits as the noise on each total.
pub(super) fn draw(
    system: &mut System,
    thresholds: &[Wire],
    coins: &[Wire],
    claimed: &[bool],
) -> TotalWires {
    system.rule(DIGITS);
    let mut digit = |index: usize| {
        system.sign(&(coins[index].clone() - &thresholds[index / 2]), COIN_BITS, claimed[index])
    };
    let mut for_sum: Vec<_> =
        (0..thresholds.len()).map(|place| digit(2 * place) - &digit(2 * place + 1)).collect();
    let for_count = for_sum.split_off(SUM_DIGITS);
    TotalWires { sum: Wire::from_digits(for_sum, 1), count: Wire::from_digits(for_count, 1) }
}
