//! Randomized response (Warner's, extended to three values) for a model's band.
//!
//! It takes a secret coin `u` below 2^60, and the threshold `t = ⌈2^60 / (e^ε + 2)⌉`, where `e^ε`
//! comes from the same integer series as a noise table's.
//!
//! - If `u < t`, the next band is sold: low becomes medium, medium high, and high low.
//! - If `t ≤ u < 2t`, it is the band after that.
//! - Otherwise it is the true band.
//!
//! Whatever the features are, each band has a chance of either `t` or `2^60 − 2t` in 2^60. Rounding
//! `t` up keeps their ratio within e^ε.
//!
//! The coin is the low 60 bits of one field element, so it is within 2^-193 of uniform. That is the
//! only source of δ, which stays below 2^-181. A band is still charged `DELTA_PER_ANSWER`, like any
//! other answer.

use num_bigint::BigUint;
use twinmarket_protocol::Epsilon;

use crate::{
    sensitivity::Rate,
    table::{COIN_BITS, PRECISION, exp},
};

/// `t = 2^60 / (e^ε + 2)`, rounded up so that the band says a little less, never more.
///
/// With a secret coin that is uniform below 2^[`COIN_BITS`], the band moves on by one (modulo 3)
/// if the coin is below `t`, by two if it is from `t` to below `2t`, and otherwise stays.
pub fn band_threshold(epsilon: Epsilon) -> u64 {
    let odds = exp(Rate { numerator: epsilon.hundredths().into(), denominator: 100 });
    let one = BigUint::from(1u8) << PRECISION;
    let divisor = odds + &one * 2u8;
    let threshold = ((one << COIN_BITS) + &divisor - 1u8) / divisor;
    threshold.iter_u64_digits().next().unwrap_or(0)
}

/// The chance that a band sold at `epsilon` is the true one.
pub fn band_accuracy(epsilon: Epsilon) -> f64 {
    let coins = 1u64 << COIN_BITS;
    (coins - 2 * band_threshold(epsilon)) as f64 / coins as f64
}
