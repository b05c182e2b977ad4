//! What tests ask of a system.

use ark_bn254::Fr;
use ark_ff::{AdditiveGroup, Field};

use super::{Constraint, Rule, System};
use crate::{
    field,
    poseidon::{self, Domain},
};

impl Constraint {
    fn holds(&self, assignment: &[Fr]) -> bool {
        self.a.evaluate(assignment) * self.b.evaluate(assignment) == self.c.evaluate(assignment)
    }
}

impl System {
    /// The rules that the values break, in the order of their constraints.
    pub(crate) fn broken_rules(&self) -> Vec<Rule> {
        let broken = self.constraints.iter().filter(|each| !each.holds(&self.assignment));
        let mut rules: Vec<_> = broken.map(|constraint| constraint.rule).collect();
        rules.dedup();
        rules
    }

    /// Every factor and index of the matrices, folded into one element.
    pub(crate) fn fingerprint(&self) -> String {
        let point = poseidon::hash(Domain::Days, &[Fr::ONE]);
        let matrix =
            |side: usize| self.constraints.iter().map(move |row| [&row.a, &row.b, &row.c][side]);
        let numbers = (0..3).flat_map(matrix).flat_map(|wire| {
            let terms =
                wire.terms.iter().flat_map(|&(factor, index)| [factor, Fr::from(index as u64)]);
            terms.chain([Fr::from(wire.terms.len() as u64)])
        });
        let folded = numbers.fold(Fr::ZERO, |folded, number| folded * point + number);
        hex::encode(field::to_bytes(folded))
    }

    /// The variables that could be changed alone, without breaking any constraint.
    pub(crate) fn loose_variables(&self) -> Vec<usize> {
        let mut assignment = self.assignment.to_vec();
        let mut held = vec![false; assignment.len()];
        for constraint in &self.constraints {
            let Constraint { a, b, c, .. } = constraint;
            for &(_, index) in [a, b, c].into_iter().flat_map(|wire| &wire.terms) {
                if !held[index] {
                    // This flips a bit, which its own constraint allows, and changes all else.
                    assignment[index] = Fr::ONE - assignment[index];
                    held[index] = !constraint.holds(&assignment);
                    assignment[index] = self.assignment[index];
                }
            }
        }
        (1..held.len()).filter(|index| !held[*index]).collect()
    }
}
