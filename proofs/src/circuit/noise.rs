//! Draws the noise as [`twinmarket_privacy::NoiseTable`] does, leaving the prover no choice.

use ark_bn254::Fr;
use ark_ff::{Field, PrimeField};
use twinmarket_privacy::{COIN_BITS, SUM_DIGITS};

use super::{COINS, DIGITS, TABLE, TotalWires};
use crate::{
    field::power_of_two,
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

/// Splits each element as `high × 2^n + coins`, with `high` below `⌊modulus / 2^n⌋`.
///
/// The right side is then below the modulus, so the prover cannot split `element + modulus` and
/// take other coins. The price is that an element within 2^n of the modulus may have no split at
/// all, which has a chance below 2^-73.
pub(super) fn coins(system: &mut System, seed: &[Wire], claimed: &[u64]) -> Vec<Wire> {
    system.rule(COINS);
    let elements: [Wire; COIN_ELEMENTS] = system.expand(Domain::Coins, seed);
    let width = Bound::bits(COIN_BITS);
    let coins: Vec<_> = claimed.iter().map(|coin| system.bounded(*coin, &width)).collect();
    for (element, coins) in elements.into_iter().zip(coins.chunks(COINS_PER_ELEMENT)) {
        let low_bits = coins.len() * COIN_BITS;
        let low = Wire::from_digits(coins.iter().cloned(), COIN_BITS);
        let high = (element - &low) * (Fr::ONE / power_of_two(low_bits));
        let limit = Fr::from(Fr::MODULUS >> low_bits as u32);
        system.enforce_within(&high, &Bound::at_most(limit - Fr::ONE));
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
    let width = Bound::bits(COIN_BITS);
    let mut digit = |index: usize| {
        // The digit is the borrow of `coin − threshold`: only the true one leaves a coin's width.
        let digit = system.bit(claimed[index]);
        let borrowed = digit.clone() * power_of_two(COIN_BITS);
        system.enforce_within(&(borrowed + &coins[index] - &thresholds[index / 2]), &width);
        digit
    };
    let mut for_sum: Vec<_> =
        (0..thresholds.len()).map(|place| digit(2 * place) - &digit(2 * place + 1)).collect();
    let for_count = for_sum.split_off(SUM_DIGITS);
    TotalWires { sum: Wire::from_digits(for_sum, 1), count: Wire::from_digits(for_count, 1) }
}
