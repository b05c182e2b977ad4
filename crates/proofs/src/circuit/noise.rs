//! Draws the noise as `NoiseTable::signed_noise` does, leaving the prover no choice.

use twinmarket_privacy::{COIN_BITS, SUM_DIGITS, THRESHOLDS};

use super::{DIGITS, TotalWires};
use crate::r1cs::{System, Wire};

/// Compares each coin with its threshold, and reads the results as the noise on each total.
pub(super) fn draw(
    system: &mut System,
    thresholds: &[Wire],
    coins: &[Wire],
    claimed: &[bool],
) -> TotalWires {
    system.rule(DIGITS);
    let [sum, count] = [(0, 0..SUM_DIGITS), (1, SUM_DIGITS..THRESHOLDS)].map(|(total, places)| {
        let mut is_below = |coin: Wire, place: usize, claim: usize| {
            system.sign(&(coin - &thresholds[place]), COIN_BITS, claimed[claim])
        };
        let coin = &coins[THRESHOLDS + total];
        let complement = Wire::constant((1u64 << COIN_BITS) - 1) - coin;
        let is_positive = is_below(coin.clone(), places.start, THRESHOLDS + 2 * total);
        let is_negative = is_below(complement, places.start, THRESHOLDS + 2 * total + 1);
        let digits = places.map(|place| is_below(coins[place].clone(), place, place));
        let size = Wire::from_digits(digits, 1) + &Wire::one();
        system.product(&size, &(is_positive - &is_negative))
    });
    TotalWires { sum, count }
}
