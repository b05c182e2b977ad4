//! A rank-1 constraint system, written straight into the matrices that Groth16 takes.
//!
//! arkworks' gadgets record each addition as a symbolic combination and expand them all afterwards,
//! which for a wide Poseidon means some 30,000 long combinations a permutation.

#[cfg(test)]
mod inspect;
mod range;
mod sponge;
mod wire;

use ark_bn254::Fr;
use ark_ff::Field;
use ark_relations::r1cs::{
    ConstraintSynthesizer, ConstraintSystemRef, LinearCombination, SynthesisError, Variable,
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
    /// Only tests ask which rule is broken.
    #[cfg_attr(not(test), expect(dead_code))]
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

    pub(crate) fn constraint_count(&self) -> usize {
        self.constraints.len()
    }

    /// The value of each variable, from the constant 1 and the public inputs on.
    pub(crate) fn values(&self) -> &[Fr] {
        &self.assignment
    }

    /// The values of each constraint's `a`, `b` and `c`.
    pub(crate) fn rows(&self) -> impl Iterator<Item = [Fr; 3]> {
        self.constraints
            .iter()
            .map(|Constraint { a, b, c, .. }| [a, b, c].map(|wire| self.value(wire)))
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
