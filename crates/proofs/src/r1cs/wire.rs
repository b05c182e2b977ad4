//! Linear combinations of variables, which cost no constraint.

use std::{
    iter::Sum,
    ops::{Add, Mul, Sub},
};

use ark_bn254::Fr;
use ark_ff::Field;

/// A sum of variables, each times a constant. Variable 0 is the constant 1.
#[derive(Clone)]
pub(crate) struct Wire {
    /// Factors and the indices of their variables. An index may repeat.
    pub(super) terms: Vec<(Fr, usize)>,
}

impl Wire {
    pub(crate) const ZERO: Self = Self { terms: Vec::new() };

    pub(crate) fn one() -> Self {
        Self::variable(0)
    }

    pub(crate) fn constant(value: impl Into<Fr>) -> Self {
        Self::one() * value.into()
    }

    pub(super) fn variable(index: usize) -> Self {
        Self { terms: vec![(Fr::ONE, index)] }
    }

    /// The number with these digits, least significant first, in base 2^`digit_bits`.
    pub(crate) fn from_digits(digits: impl IntoIterator<Item = Self>, digit_bits: usize) -> Self {
        let base = Fr::from(1u64 << digit_bits);
        let places = std::iter::successors(Some(Fr::ONE), |place| Some(*place * base));
        digits.into_iter().zip(places).map(|(digit, place)| digit * place).sum()
    }

    pub(super) fn evaluate(&self, assignment: &[Fr]) -> Fr {
        self.terms.iter().map(|&(factor, index)| factor * assignment[index]).sum()
    }
}

impl Add<&Self> for Wire {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.terms.extend_from_slice(&other.terms);
        self
    }
}

impl Sub<&Self> for Wire {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        self.terms.extend(other.terms.iter().map(|&(factor, index)| (-factor, index)));
        self
    }
}

impl Mul<Fr> for Wire {
    type Output = Self;

    fn mul(mut self, scale: Fr) -> Self {
        self.terms.iter_mut().for_each(|(factor, _)| *factor *= scale);
        self
    }
}

impl Sum for Wire {
    fn sum<I: Iterator<Item = Self>>(wires: I) -> Self {
        Self { terms: wires.flat_map(|wire| wire.terms).collect() }
    }
}
