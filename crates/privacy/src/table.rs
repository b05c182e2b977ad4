//! Discrete Laplace noise from a fixed number of comparisons.
//!
//! The noise is the difference of two geometric draws with ratio `q = exp(−rate)`. The binary
//! digits of such a draw are independent: digit `i` is 1 with probability `q^(2^i) / (1 + q^(2^i))`.

use num_bigint::BigUint;
use twinmarket_protocol::{Epsilon, Metric, Statistic};

use crate::{
    Totals,
    sensitivity::{Rate, Rates},
};

/// Binary digits in each geometric draw for a sum: the fewest that keep δ at the widest noise.
pub const SUM_DIGITS: usize = 26;
/// Binary digits in each geometric draw for a count, likewise.
pub const COUNT_DIGITS: usize = 11;
/// Thresholds in a table.
pub const THRESHOLDS: usize = SUM_DIGITS + COUNT_DIGITS;
/// Coins that one answer takes. Threshold `i` is compared with coin `2i` for the draw that is
/// added, and with coin `2i + 1` for the draw that is subtracted.
pub const COINS: usize = 2 * THRESHOLDS;
/// The width of a coin and of a threshold.
pub const COIN_BITS: usize = 60;

/// Fractional bits in the working. Every order names the hash of its table, so any change to the
/// arithmetic here is a change of protocol.
pub(crate) const PRECISION: usize = 256;

/// For each digit of the noise, the threshold below which a uniform coin makes it 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoiseTable([u64; THRESHOLDS]);

impl NoiseTable {
    /// The table that makes `statistic` of `metric` private at `epsilon`.
    pub fn new(statistic: Statistic, metric: Metric, epsilon: Epsilon) -> Self {
        let mut thresholds = [0; THRESHOLDS];
        let (for_sum, for_count) = thresholds.split_at_mut(SUM_DIGITS);
        match Rates::new(statistic, metric, epsilon) {
            Rates::Sum(sum) => fill(for_sum, sum),
            Rates::Count(count) => fill(for_count, count),
            Rates::Mean { sum, count } => {
                fill(for_sum, sum);
                fill(for_count, count);
            }
        }
        Self(thresholds)
    }

    /// The sum's thresholds, then the count's, each from the least significant digit. Those of a
    /// total that is not released are zero, and so is its noise.
    pub fn thresholds(&self) -> &[u64; THRESHOLDS] {
        &self.0
    }

    /// The digit that each coin gives.
    pub fn digits(&self, coins: &[u64; COINS]) -> [bool; COINS] {
        std::array::from_fn(|index| coins[index] < self.0[index / 2])
    }

    /// The noise that these coins give. They must be secret, independent and uniform below
    /// 2^[`COIN_BITS`].
    pub fn noise(&self, coins: &[u64; COINS]) -> Totals {
        let digits = self.digits(coins);
        let (for_sum, for_count) = digits.split_at(2 * SUM_DIGITS);
        Totals { sum: difference_of_draws(for_sum), count: difference_of_draws(for_count) }
    }
}

fn difference_of_draws(digits: &[bool]) -> i64 {
    let places = digits.chunks_exact(2).rev();
    places.fold(0, |noise, pair| 2 * noise + i64::from(pair[0]) - i64::from(pair[1]))
}

fn fill(thresholds: &mut [u64], rate: Rate) {
    let one = BigUint::from(1u8) << PRECISION;
    let mut power = (&one << PRECISION) / exp(rate);
    for threshold in thresholds {
        let scaled = (&power << COIN_BITS) / (&one + &power);
        *threshold = scaled.iter_u64_digits().next().unwrap_or(0);
        power = (&power * &power) >> PRECISION;
    }
}

/// `e^rate` in fixed point, by its Taylor series with each term rounded down.
pub(crate) fn exp(rate: Rate) -> BigUint {
    let mut total = BigUint::ZERO;
    let mut term = BigUint::from(1u8) << PRECISION;
    let mut order = 0u64;
    while term != BigUint::ZERO {
        total += &term;
        order += 1;
        term = term * rate.numerator / (order * u64::from(rate.denominator));
    }
    total
}
