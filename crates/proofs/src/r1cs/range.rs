//! Range checks, which stop a value from wrapping round the field.

use ark_bn254::Fr;
use ark_ff::{BigInteger, Field, PrimeField};

use super::{System, Wire};
use crate::field::power_of_two;

/// The largest value that a range check lets through.
///
/// A value up to an `n`-bit `max` is written as `n − 1` ordinary bits and one more that weighs
/// `max − (2^(n−1) − 1)`. That reaches every number from 0 to `max` and no other, at the cost of
/// one decomposition where a comparison would take two.
pub(crate) struct Bound {
    /// For each ordinary bit, 1 if it may be set.
    allowed: Vec<Wire>,
    top_weight: Wire,
}

impl Bound {
    /// Values from 0 to `max`, which is at least 1.
    pub(crate) fn at_most(max: Fr) -> Self {
        Self::chosen(&[(Wire::one(), max)])
    }

    /// Values of at most `count` bits.
    pub(crate) fn bits(count: usize) -> Self {
        Self::at_most(power_of_two(count) - Fr::ONE)
    }

    /// Values from 0 to the maximum whose selector is 1. Exactly one must be, and the rest 0.
    pub(crate) fn chosen(options: &[(Wire, Fr)]) -> Self {
        let mut bound = Self { allowed: Vec::new(), top_weight: Wire::ZERO };
        for (selector, max) in options {
            let ordinary = max.into_bigint().num_bits() as usize - 1;
            bound.allowed.resize(ordinary.max(bound.allowed.len()), Wire::ZERO);
            for allowed in &mut bound.allowed[..ordinary] {
                *allowed = allowed.clone() + selector;
            }
            let weight = *max + Fr::ONE - power_of_two(ordinary);
            bound.top_weight = bound.top_weight + &(selector.clone() * weight);
        }
        bound
    }
}

impl System {
    /// Enforces that `wire` is a whole number within `bound`.
    pub(crate) fn enforce_within(&mut self, wire: &Wire, bound: &Bound) {
        let value = self.value(wire);
        let ordinary = bound.allowed.iter().filter(|allowed| self.value(allowed) == Fr::ONE);
        let top = Fr::from(value.into_bigint().num_bits() as usize > ordinary.count());
        let rest = (value - top * self.value(&bound.top_weight)).into_bigint();

        let top = self.bit(top);
        let bits = bound.allowed.iter().enumerate();
        let bits = bits.map(|(place, allowed)| self.bit_if(allowed, rest.get_bit(place)));
        let rest = Wire::from_digits(bits, 1);
        self.enforce(bound.top_weight.clone(), top, wire.clone() - &rest);
    }

    /// A variable that is a whole number within `bound`.
    pub(crate) fn bounded(&mut self, value: impl Into<Fr>, bound: &Bound) -> Wire {
        let variable = self.variable(value);
        self.enforce_within(&variable, bound);
        variable
    }

    /// A whole number of `count` bits, as a sum of those bits and with no variable of its own.
    pub(crate) fn number(&mut self, value: impl Into<Fr>, count: usize) -> Wire {
        let value = value.into().into_bigint();
        Wire::from_digits((0..count).map(|place| self.bit(value.get_bit(place))), 1)
    }

    /// The bit `claimed`, held to be 1 exactly if `wire` is negative: only the true borrow leaves
    /// `bits` bits. Enforces `−2^bits ≤ wire < 2^bits`.
    pub(crate) fn sign(&mut self, wire: &Wire, bits: usize, claimed: bool) -> Wire {
        let borrow = self.bit(claimed);
        self.enforce_within(&(borrow.clone() * power_of_two(bits) + wire), &Bound::bits(bits));
        borrow
    }

    /// 1 if `left < right`, else 0, for two numbers of at most `bits` bits.
    pub(crate) fn is_below(&mut self, left: &Wire, right: &Wire, bits: usize) -> Wire {
        self.sign(&(left.clone() - right), bits, self.value(left) < self.value(right))
    }

    /// Enforces `element = high × 2^bits + low`, with `high` below `⌊modulus / 2^bits⌋`, for a
    /// `low` that is already held to `bits` bits.
    ///
    /// The right side is then below the modulus, so the prover cannot split `element + modulus`
    /// and take other bits. The price is that an element within 2^bits of the modulus may have no
    /// split at all, which has a chance below 2^(bits − 253).
    pub(crate) fn enforce_low_bits(&mut self, element: Wire, low: &Wire, bits: usize) {
        let high = (element - low) * (Fr::ONE / power_of_two(bits));
        let limit = Fr::from(Fr::MODULUS >> bits as u32);
        self.enforce_within(&high, &Bound::at_most(limit - Fr::ONE));
    }

    /// `length` bits, of which exactly the first `count` are 1. Enforces `0 ≤ count ≤ length`.
    pub(crate) fn unary(&mut self, count: &Wire, length: usize) -> Vec<Wire> {
        let ones = self.value(count).into_bigint();
        let mut bits: Vec<Wire> = Vec::with_capacity(length);
        for index in 0..length as u64 {
            let previous = bits.last().cloned().unwrap_or_else(Wire::one);
            bits.push(self.bit_if(&previous, ones > index.into()));
        }
        self.enforce_equal(bits.iter().cloned().sum(), count.clone());
        bits
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The inputs from −3 to 40 that some choice of bits gets past `check`, honest or not.
    fn provable(check: impl Fn(&mut System, &Wire)) -> BTreeSet<i64> {
        let passes = |input: &i64| {
            let (mut system, [wire]) = System::new([Fr::from(*input)], 0);
            check(&mut system, &wire);
            let honest = system.broken_rules().is_empty();
            let bits = system.assignment.len() - 2;
            let any = (0..1u32 << bits).any(|choice| {
                for place in 0..bits {
                    system.assignment[2 + place] = ((choice >> place) & 1).into();
                }
                system.broken_rules().is_empty()
            });
            assert_eq!(honest, any, "the honest bits for {input}");
            any
        };
        (-3..=40).filter(passes).collect()
    }

    #[test]
    fn a_bound_admits_exactly_its_range() {
        for max in 1..=33 {
            let bound = Bound::at_most(max.into());
            let admitted = provable(|system, wire| system.enforce_within(wire, &bound));
            assert_eq!(admitted, (0..=max).collect());
        }
    }

    #[test]
    fn a_chosen_bound_admits_nothing_from_a_wider_option() {
        for chosen in [2, 11, 37] {
            let options = [2, 37, 11].map(|max| (Wire::constant(max == chosen), Fr::from(max)));
            let bound = Bound::chosen(&options);
            let admitted = provable(|system, wire| system.enforce_within(wire, &bound));
            assert_eq!(admitted, (0..=chosen).collect());
        }
    }

    #[test]
    fn a_comparison_has_one_outcome() {
        for (outcome, expected) in [(1, -3..5), (0, 5..13)] {
            let admitted = provable(|system, wire| {
                let borrow = system.sign(&(wire.clone() - &Wire::constant(5)), 3, outcome == 1);
                system.enforce_equal(borrow, Wire::constant(outcome));
            });
            assert_eq!(admitted, expected.collect());
        }
    }

    /// The modulus is 1 more than a multiple of 256, so 5 plus the modulus ends in 6.
    #[test]
    fn low_bits_cannot_come_from_the_element_plus_the_modulus() {
        for (low, holds) in [(5, true), (6, false)] {
            let (mut system, [element]) = System::new([Fr::from(5)], 0);
            system.enforce_low_bits(element, &Wire::constant(low), 8);
            assert_eq!(system.broken_rules().is_empty(), holds);
        }
    }

    #[test]
    fn unary_admits_counts_up_to_its_length() {
        assert_eq!(provable(|system, wire| drop(system.unary(wire, 5))), (0..=5).collect());
    }

    #[test]
    fn unary_bits_cannot_be_moved() {
        let (mut system, [count]) = System::new([Fr::from(2)], 0);
        system.unary(&count, 4);
        assert!(system.broken_rules().is_empty());
        system.assignment.swap(3, 4);
        assert!(!system.broken_rules().is_empty());
    }
}
