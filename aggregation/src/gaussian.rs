//! Exact discrete Gaussian noise, in integer arithmetic.
//!
//! Algorithms 1 to 3 of Canonne, Kamath and Steinke, "The Discrete Gaussian for Differential
//! Privacy" (2020), for a whole-number sigma.

use std::num::NonZeroU64;

use rand::{CryptoRng, Rng};

/// An integer `n` with probability proportional to `exp(−n² / 2σ²)`, for σ below 2^63.
pub(crate) fn draw(sigma: NonZeroU64, rng: &mut (impl Rng + CryptoRng)) -> i64 {
    let sigma = u128::from(sigma.get());
    loop {
        // A discrete Laplace proposal of scale σ. Zero has two signs, so one of them is dropped.
        let Ok(size) = i64::try_from(geometric(sigma, rng)) else { continue };
        let negative: bool = rng.r#gen();
        if negative && size == 0 {
            continue;
        }
        // exp(−|n|/σ) · exp(−(|n| − σ)² / 2σ²) is a constant times exp(−n² / 2σ²).
        let gap = u128::from(size.unsigned_abs()).abs_diff(sigma);
        if exp_coin(gap * gap, 2 * sigma * sigma, rng) {
            return if negative { -size } else { size };
        }
    }
}

/// A whole number `n` with probability proportional to `exp(−n / scale)`.
fn geometric(scale: u128, rng: &mut impl Rng) -> u128 {
    let mut size = loop {
        let remainder = rng.gen_range(0..scale);
        if small_exp_coin(remainder, scale, rng) {
            break remainder;
        }
    };
    while small_exp_coin(1, 1, rng) {
        size += scale;
    }
    size
}

/// True with probability `exp(−numerator / denominator)`.
fn exp_coin(numerator: u128, denominator: u128, rng: &mut impl Rng) -> bool {
    (0..numerator / denominator).all(|_| small_exp_coin(1, 1, rng))
        && small_exp_coin(numerator % denominator, denominator, rng)
}

/// As [`exp_coin`], for a ratio γ of at most 1. Coin `k` comes up with probability γ/k, and the
/// chance that the first to fail is an odd one is the series of `exp(−γ)`.
fn small_exp_coin(numerator: u128, denominator: u128, rng: &mut impl Rng) -> bool {
    let mut coin = 1u64;
    while rng.gen_range(0..coin) == 0 && rng.gen_range(0..denominator) < numerator {
        coin += 1;
    }
    coin % 2 == 1
}
