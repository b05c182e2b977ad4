//! Randomized response (Warner's, extended to three values) for a model's band.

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
