//! Draws the noise as [`twinmarket_privacy::NoiseTable::noise`] does, leaving the prover no choice.

use twinmarket_privacy::{COIN_BITS, SUM_DIGITS};

use super::{DIGITS, TotalWires};
use crate::r1cs::{System, Wire};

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
