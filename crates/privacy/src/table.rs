//! Discrete Laplace noise from a fixed number of comparisons.
//!
//! The noise is the difference of two geometric draws with ratio `q = exp(−rate)`. The binary
//! digits of such a draw are independent: digit `i` is 1 with probability `q^(2^i) / (1 + q^(2^i))`.
//!
//! # The table
//!
//! A noise table holds those probabilities as 37 thresholds of 60 bits: 26 digits for the sum, then
//! 11 for the count, each from the least significant. A total that is not released has zeros. For a
//! rate of `a/b`, the thresholds come from this integer algorithm:
//!
//! ```python
//! def thresholds(a, b, digits):
//!     one = 2**256
//!     exp, term, k = 0, one, 0
//!     while term:
//!         exp += term
//!         k += 1
//!         term = term * a // (k * b)
//!     power = one * one // exp
//!     for _ in range(digits):
//!         yield power * 2**60 // (one + power)
//!         power = power * power // one
//! ```
//!
//! An answer takes 74 *coins*, which are secret numbers below 2^60. Threshold `j` adds its digit's
//! place value to the noise if coin `2j` is below it, and subtracts it if coin `2j + 1` is below
//! it.
//!
//! # One draw with a sign
//!
//! The second generation's circuit gets the same distribution from the same table with 39 coins.
//! The noise is positive with probability `q / (1 + q)`, which is the first threshold, and as often
//! negative. Its size is then 1 plus one geometric draw. So coin `j` gives digit `j` of that draw,
//! and the last two coins give the signs of the sum and the count: + if the coin is below the
//! first threshold, − if its complement is, and otherwise no noise.
//!
//! # The bound on δ
//!
//! Ideal noise gives δ = 0. Suppose that the real noise is within total variation distance TV of
//! it. Then for neighbouring snapshots and any set of answers,
//!
//! ```text
//! real ≤ ideal + TV ≤ e^ε·ideal′ + TV ≤ e^ε·real′ + (1 + e^ε)·TV
//! ```
//!
//! so δ = (1 + e^ε)·TV. Three things add to TV:
//!
//! - Rounding. Each of 74 digits has its probability off by up to 2^-60, which makes 2^-53.7.
//! - Truncation. An ideal draw needs more than its `n` digits with probability `q^(2^n)`. The four
//!   draws make 2^-59 at worst, for a mean of steps at ε = 0.05.
//! - Bias. The coins are the low 180 bits of 25 elements of a field of size p, which makes 25 ×
//!   2^180 / p, or 2^-68.
//!
//! With 1 + e^8 < 2^11.6, δ is below 2^-42. The stated δ, `DELTA_PER_ANSWER`, is 2^-40. A test
//! works out these terms for every ε, metric and statistic. One draw with a sign makes each term
//! smaller, which leaves room for the widest figure.

use num_bigint::BigUint;
use twinmarket_protocol::{Epsilon, Figure, Metric, Statistic};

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
/// Coins that one draw with a sign takes: one for each threshold, then one for each total's sign.
#[doc(hidden)]
pub const SIGNED_COINS: usize = THRESHOLDS + 2;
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
        Self::at(Rates::new(statistic, metric, epsilon))
    }

    /// The table that makes `figure` private at `epsilon`.
    pub fn of_figure(figure: Figure, epsilon: Epsilon) -> Self {
        Self::at(Rates::of_figure(figure, epsilon))
    }

    fn at(rates: Rates) -> Self {
        let mut thresholds = [0; THRESHOLDS];
        let (for_sum, for_count) = thresholds.split_at_mut(SUM_DIGITS);
        match rates {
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

    /// For one draw with a sign, what each comparison gives: the digits, and then for the sum and
    /// for the count whether it is positive and whether it is negative.
    #[doc(hidden)]
    pub fn signed_digits(&self, coins: &[u64; SIGNED_COINS]) -> [bool; SIGNED_COINS + 2] {
        std::array::from_fn(|index| {
            let Some(sign) = index.checked_sub(THRESHOLDS) else {
                return coins[index] < self.0[index];
            };
            let (total, is_minus) = (sign / 2, sign as u64 % 2);
            let coin = coins[THRESHOLDS + total] ^ (is_minus * ((1 << COIN_BITS) - 1));
            coin < self.0[total * SUM_DIGITS]
        })
    }

    /// As [`Self::noise`], by one draw with a sign.
    #[doc(hidden)]
    pub fn signed_noise(&self, coins: &[u64; SIGNED_COINS]) -> Totals {
        let digits = self.signed_digits(coins);
        let (for_sum, rest) = digits.split_at(SUM_DIGITS);
        let (for_count, signs) = rest.split_at(COUNT_DIGITS);
        Totals {
            sum: signed_draw(for_sum, &signs[..2]),
            count: signed_draw(for_count, &signs[2..]),
        }
    }
}

fn difference_of_draws(digits: &[bool]) -> i64 {
    let places = digits.chunks_exact(2).rev();
    places.fold(0, |noise, pair| 2 * noise + i64::from(pair[0]) - i64::from(pair[1]))
}

fn signed_draw(digits: &[bool], sign: &[bool]) -> i64 {
    let draw = digits.iter().rev().fold(0, |draw, &digit| 2 * draw + i64::from(digit));
    (i64::from(sign[0]) - i64::from(sign[1])) * (1 + draw)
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
