//! Arithmetic modulo 2^64 − 2^32 + 1, the prime of [`Field64`], in a form that can be inlined.
//!
//! The values are secret, so a choice between two results asks for a conditional move.

use std::{
    hint::select_unpredictable,
    ops::{Add, Mul, Sub},
};

use prio::field::Field64;

const PRIME: u64 = 0xFFFF_FFFF_0000_0001;
/// 2^64, reduced.
const WORD: u64 = 0xFFFF_FFFF;

/// A residue below the prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Element(u64);

impl Element {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const ONE: Self = Self(1);

    /// The inverse of a power of two, up to 2^32. Each of those divides the prime less one.
    pub(super) fn inverse_of(power_of_two: usize) -> Self {
        Self(PRIME - ((PRIME - 1) >> power_of_two.trailing_zeros()))
    }

    /// The sum of the products of `pairs`, reduced only once.
    #[inline]
    pub(super) fn dot(pairs: impl IntoIterator<Item = (Self, Self)>) -> Self {
        let (mut total, mut carries) = (0u128, 0u64);
        for (left, right) in pairs {
            let (sum, carry) = total.overflowing_add(u128::from(left.0) * u128::from(right.0));
            (total, carries) = (sum, carries.wrapping_add(carry.into()));
        }
        // 2^128 is −2^32.
        Self::reduce(total) - Self::reduce(u128::from(carries) << 32)
    }

    #[inline(always)]
    fn reduce(wide: u128) -> Self {
        let (low, high) = (wide as u64, (wide >> 64) as u64);
        let (less_prime, below_prime) = low.overflowing_sub(PRIME);
        let low = Self(select_unpredictable(below_prime, low, less_prime));
        // 2^96 is −1.
        low - Self(high >> 32) + Self((high & WORD) * WORD)
    }
}

impl Sub for Element {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let (difference, borrow) = self.0.overflowing_sub(other.0);
        Self(select_unpredictable(borrow, difference.wrapping_add(PRIME), difference))
    }
}

impl Add for Element {
    type Output = Self;

    #[inline(always)]
    #[expect(clippy::suspicious_arithmetic_impl, reason = "taking away the negative cannot carry")]
    fn add(self, other: Self) -> Self {
        self - Self(PRIME.wrapping_sub(other.0))
    }
}

impl Mul for Element {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::reduce(u128::from(self.0) * u128::from(other.0))
    }
}

impl From<Field64> for Element {
    #[inline]
    fn from(element: Field64) -> Self {
        Self(element.into())
    }
}

impl From<Element> for Field64 {
    #[inline]
    fn from(element: Element) -> Self {
        element.0.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Random values almost never reach the carries that these do.
    const EDGES: [u64; 10] =
        [0, 1, 2, WORD, WORD + 1, WORD + 2, 1 << 48, 1 << 63, PRIME - 2, PRIME - 1];

    #[test]
    fn arithmetic_is_that_of_wide_integers_at_every_edge() {
        let prime = u128::from(PRIME);
        let reduced = |wide: u128| Element((wide % prime) as u64);
        for (left, right) in EDGES.into_iter().flat_map(|left| EDGES.map(|right| (left, right))) {
            let (a, b) = (u128::from(left), u128::from(right));
            let (left, right) = (Element(left), Element(right));
            assert_eq!(left + right, reduced(a + b));
            assert_eq!(left - right, reduced(a + prime - b));
            assert_eq!(left * right, reduced(a * b));
            assert_eq!(Element::dot([(left, right); 1_000]), reduced(a * b % prime * 1_000));
        }
    }
}
