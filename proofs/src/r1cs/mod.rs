//! A rank-1 constraint system, written straight into the matrices that Groth16 takes.
//!
//! arkworks' gadgets record each addition as a symbolic combination and expand them all afterwards,
//! which for a wide Poseidon means some 30,000 long combinations a permutation.

mod range;
mod sponge;
mod wire;

use ark_bn254::Fr;
use ark_ff::Field;
use ark_relations::r1cs::{
    ConstraintMatrices, ConstraintSynthesizer, ConstraintSystemRef, LinearCombination, Matrix,
    SynthesisError, Variable,
};
use zeroize::Zeroizing;

pub(crate) use range::Bound;
pub(crate) use wire::Wire;

/// What a group of constraints enforces, in words.
pub(crate) type Rule = &'static str;

/// Constraints `a × b = c`, with a value for every variable. Which constraints there are must
/// never depend on those values.
pub(crate) struct System {
    /// The constant 1, the public inputs, then the private variables.
    assignment: Zeroizing<Vec<Fr>>,
    public_variables: usize,
    constraints: Vec<Constraint>,
    rule: Rule,
}

struct Constraint {
    rule: Rule,
    a: Wire,
    b: Wire,
    c: Wire,
}

impl System {
    /// An empty system and the wires of its public inputs. Room for all `variables` is made at
    /// once, because growing would leave copies of secrets behind.
    pub(crate) fn new<const N: usize>(inputs: [Fr; N], variables: usize) -> (Self, [Wire; N]) {
        let mut assignment = Zeroizing::new(Vec::with_capacity(variables));
        assignment.push(Fr::ONE);
        let mut system =
            Self { assignment, public_variables: 1 + N, constraints: Vec::new(), rule: "" };
        let inputs = inputs.map(|input| system.variable(input));
        (system, inputs)
    }

    /// Names the rule that the next constraints enforce.
    pub(crate) fn rule(&mut self, rule: Rule) {
        self.rule = rule;
    }

    /// A new variable. A dishonest prover can give it any value that the constraints allow.
    pub(crate) fn variable(&mut self, value: impl Into<Fr>) -> Wire {
        self.assignment.push(value.into());
        Wire::variable(self.assignment.len() - 1)
    }

    pub(crate) fn value(&self, wire: &Wire) -> Fr {
        wire.evaluate(&self.assignment)
    }

    /// Enforces `a × b = c`.
    pub(crate) fn enforce(&mut self, a: Wire, b: Wire, c: Wire) {
        self.constraints.push(Constraint { rule: self.rule, a, b, c });
    }

    pub(crate) fn enforce_equal(&mut self, left: Wire, right: Wire) {
        self.enforce(left, Wire::one(), right);
    }

    pub(crate) fn product(&mut self, a: &Wire, b: &Wire) -> Wire {
        let product = self.variable(self.value(a) * self.value(b));
        self.enforce(a.clone(), b.clone(), product.clone());
        product
    }

    /// A variable that is 0 or 1.
    pub(crate) fn bit(&mut self, value: impl Into<Fr>) -> Wire {
        self.bit_if(&Wire::one(), value)
    }

    /// A variable that is 0, or else equal to the bit `allowed`.
    pub(crate) fn bit_if(&mut self, allowed: &Wire, value: impl Into<Fr>) -> Wire {
        let bit = self.variable(value);
        self.enforce(allowed.clone() - &bit, bit.clone(), Wire::ZERO);
        bit
    }

    /// The rules that the values break, in the order of their constraints.
    pub(crate) fn broken_rules(&self) -> Vec<Rule> {
        let broken = self.constraints.iter().filter(|each| !each.holds(&self.assignment));
        let mut rules: Vec<_> = broken.map(|constraint| constraint.rule).collect();
        rules.dedup();
        rules
    }

    /// The matrices and the values, as the prover takes them.
    pub(crate) fn into_parts(self) -> (ConstraintMatrices<Fr>, Zeroizing<Vec<Fr>>) {
        let rows = self.constraints.into_iter();
        let (a, b, c): (Matrix<Fr>, Matrix<Fr>, Matrix<Fr>) =
            rows.map(|row| (row.a.terms, row.b.terms, row.c.terms)).collect();
        let weight = |matrix: &Matrix<Fr>| matrix.iter().map(Vec::len).sum();
        let matrices = ConstraintMatrices {
            num_instance_variables: self.public_variables,
            num_witness_variables: self.assignment.len() - self.public_variables,
            num_constraints: a.len(),
            a_num_non_zero: weight(&a),
            b_num_non_zero: weight(&b),
            c_num_non_zero: weight(&c),
            a,
            b,
            c,
        };
        (matrices, self.assignment)
    }
}

impl Constraint {
    fn holds(&self, assignment: &[Fr]) -> bool {
        self.a.evaluate(assignment) * self.b.evaluate(assignment) == self.c.evaluate(assignment)
    }
}

/// The setup takes only arkworks' own kind of system.
impl ConstraintSynthesizer<Fr> for &System {
    fn generate_constraints(self, target: ConstraintSystemRef<Fr>) -> Result<(), SynthesisError> {
        let mut variables = vec![Variable::One];
        for (index, value) in self.assignment.iter().enumerate().skip(1) {
            variables.push(if index < self.public_variables {
                target.new_input_variable(|| Ok(*value))?
            } else {
                target.new_witness_variable(|| Ok(*value))?
            });
        }
        let convert = |wire: &Wire| {
            let terms = wire.terms.iter().map(|&(factor, index)| (factor, variables[index]));
            LinearCombination(terms.collect())
        };
        self.constraints.iter().try_for_each(|Constraint { a, b, c, .. }| {
            target.enforce_constraint(convert(a), convert(b), convert(c))
        })
    }
}

#[cfg(test)]
impl System {
    /// Every factor and index of the matrices, folded into one element.
    pub(crate) fn fingerprint(self) -> String {
        use crate::poseidon::{self, Domain};

        let (matrices, _) = self.into_parts();
        let point = poseidon::hash(Domain::Days, &[Fr::ONE]);
        let rows = [matrices.a, matrices.b, matrices.c].concat();
        let numbers = rows.iter().flat_map(|row| {
            let terms = row.iter().flat_map(|&(factor, index)| [factor, Fr::from(index as u64)]);
            terms.chain([Fr::from(row.len() as u64)])
        });
        let folded = numbers.fold(Fr::from(0u8), |folded, number| folded * point + number);
        hex::encode(crate::field::to_bytes(folded))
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
