//! The polynomial `(A·B − C) / Z` that shows the constraints to hold, as arkworks' setup expects it.
//!
//! `ark-groth16` gives it out only to callers that can name `ark-poly`'s domains.

use ark_bn254::Fr;
use ark_ff::{AdditiveGroup, FftField, Field};
use zeroize::Zeroizing;

use super::PUBLIC_VARIABLES;
use crate::r1cs::System;

/// How many roots of unity stand for the rows. Each public variable adds a row to the constraints.
pub(super) fn domain_size(constraints: usize) -> usize {
    (constraints + PUBLIC_VARIABLES).next_power_of_two()
}

/// Its coefficients from the lowest, or `None` if a constraint is broken.
pub(super) fn coefficients(system: &System) -> Option<Zeroizing<Vec<Fr>>> {
    let size = domain_size(system.constraint_count());
    let [mut a, mut b, mut c] = [(); 3].map(|()| Zeroizing::new(vec![Fr::ZERO; size]));
    for (row, values) in system.rows().enumerate() {
        [a[row], b[row], c[row]] = Some(values).filter(|[a, b, c]| *a * b == *c)?;
    }
    a[system.constraint_count()..][..PUBLIC_VARIABLES]
        .copy_from_slice(&system.values()[..PUBLIC_VARIABLES]);

    // Z is 0 on the domain, so the division is done on a coset, where it is a constant.
    let (root, shift) = (Fr::get_root_of_unity(size as u64)?, Fr::GENERATOR);
    let (inverse_root, inverse_size) = (root.inverse()?, Fr::from(size as u64).inverse()?);
    for factor in [&mut a, &mut b] {
        transform(factor, inverse_root);
        scale(factor, inverse_size, shift);
        transform(factor, root);
    }
    a.iter_mut().zip(b.iter()).for_each(|(a, b)| *a *= b);
    transform(&mut a, inverse_root);
    scale(&mut a, Fr::ONE, shift.inverse()?);
    transform(&mut c, inverse_root);

    let divided = inverse_size / (shift.pow([size as u64]) - Fr::ONE);
    a.iter_mut().zip(c.iter()).for_each(|(product, c)| *product = (*product - c) * divided);
    Some(a)
}

fn geometric(first: Fr, ratio: Fr) -> impl Iterator<Item = Fr> {
    std::iter::successors(Some(first), move |term| Some(*term * ratio))
}

fn scale(values: &mut [Fr], first: Fr, ratio: Fr) {
    values.iter_mut().zip(geometric(first, ratio)).for_each(|(value, factor)| *value *= factor);
}

/// Turns coefficients into values at the powers of `root` (Cooley and Tukey's radix-2 transform).
fn transform(values: &mut [Fr], root: Fr) {
    let (size, levels) = (values.len(), values.len().ilog2());
    for index in 0..size {
        let reversed = index.reverse_bits() >> (usize::BITS - levels);
        if index < reversed {
            values.swap(index, reversed);
        }
    }
    let powers: Vec<_> = geometric(Fr::ONE, root).take(size / 2).collect();
    for half in (0..levels).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            let twiddles = powers.iter().step_by(size / (2 * half));
            for ((even, odd), twiddle) in evens.iter_mut().zip(odds).zip(twiddles) {
                let turned = *odd * twiddle;
                (*even, *odd) = (*even + turned, *even - turned);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use twinmarket_protocol::PUBLIC_INPUTS;

    use super::*;

    /// That it is the right one is shown by every proof that arkworks verifies.
    #[test]
    fn there_is_a_quotient_only_if_every_constraint_holds() {
        for (square, holds) in [(9, true), (10, false)] {
            let (mut system, [root, ..]) = System::new([Fr::from(3); PUBLIC_INPUTS], 0);
            let square = system.variable(square);
            system.enforce(root.clone(), root, square);
            assert_eq!(coefficients(&system).is_some(), holds);
        }
    }
}
