//! The sponge of [`crate::poseidon`] as constraints: three for each S-box, none for the rest.

use std::sync::LazyLock;

use ark_bn254::Fr;
use ark_ff::{AdditiveGroup, Field, Zero};

use super::{System, Wire};
use crate::poseidon::{CONFIG, Domain, FULL_ROUNDS, PARTIAL_ROUNDS, RATE, WIDTH};

/// What a permutation's linear steps can read: 1, its inputs, and the output of each S-box.
const SOURCES: usize = 1 + WIDTH + FULL_ROUNDS * WIDTH + PARTIAL_ROUNDS;

/// A factor for each source.
type Form = Vec<Fr>;

/// The permutation with its linear steps multiplied out. That is the slow part of building it, so
/// it is done once for all uses.
struct Plan {
    sbox_inputs: Vec<Form>,
    outputs: Vec<Form>,
}

static PLAN: LazyLock<Plan> = LazyLock::new(|| {
    let source = |index: usize| {
        let mut form = vec![Fr::ZERO; SOURCES];
        form[index] = Fr::ONE;
        form
    };
    let partial = FULL_ROUNDS / 2..FULL_ROUNDS / 2 + PARTIAL_ROUNDS;
    let mut state: Vec<Form> = (1..=WIDTH).map(source).collect();
    let mut sbox_inputs = Vec::new();
    for (round, constants) in CONFIG.ark.iter().enumerate() {
        for (form, constant) in state.iter_mut().zip(constants) {
            form[0] += constant;
        }
        let sboxes = if partial.contains(&round) { 1 } else { WIDTH };
        for form in &mut state[..sboxes] {
            let output = source(1 + WIDTH + sbox_inputs.len());
            sbox_inputs.push(std::mem::replace(form, output));
        }
        state = CONFIG.mds.iter().map(|row| mix(row, &state)).collect();
    }
    Plan { sbox_inputs, outputs: state }
});

fn mix(row: &[Fr], state: &[Form]) -> Form {
    let mut mixed = vec![Fr::ZERO; SOURCES];
    for (weight, form) in row.iter().zip(state) {
        for (total, factor) in mixed.iter_mut().zip(form).filter(|(_, factor)| !factor.is_zero()) {
            *total += *weight * factor;
        }
    }
    mixed
}

fn apply(form: &Form, sources: &[Wire]) -> Wire {
    let used = form.iter().zip(sources).filter(|(factor, _)| !factor.is_zero());
    used.map(|(factor, source)| source.clone() * *factor).sum()
}

impl System {
    /// [`crate::poseidon::hash`] of wires.
    pub(crate) fn hash(&mut self, domain: Domain, inputs: &[Wire]) -> Wire {
        let [output] = self.expand(domain, inputs);
        output
    }

    /// [`crate::poseidon::expand`] of one or more wires.
    pub(crate) fn expand<const N: usize>(&mut self, domain: Domain, inputs: &[Wire]) -> [Wire; N] {
        let mut state = vec![Wire::ZERO; WIDTH];
        state[0] = Wire::constant(domain.tag(inputs.len()));
        for block in inputs.chunks(RATE) {
            for (element, input) in state[1..].iter_mut().zip(block) {
                *element = element.clone() + input;
            }
            state = self.permute(&state);
        }
        std::array::from_fn(|index| {
            if index > 0 && index % RATE == 0 {
                state = self.permute(&state);
            }
            state[1 + index % RATE].clone()
        })
    }

    fn permute(&mut self, state: &[Wire]) -> Vec<Wire> {
        let mut sources = [&[Wire::one()], state].concat();
        for form in &PLAN.sbox_inputs {
            let input = apply(form, &sources);
            let square = self.product(&input, &input);
            let fourth = self.product(&square, &square);
            sources.push(self.product(&fourth, &input));
        }
        PLAN.outputs.iter().map(|form| apply(form, &sources)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poseidon;

    #[test]
    fn it_agrees_with_arkworks_on_both_sides_of_each_block_boundary() {
        for length in [1, 13, 14, 15, 28, 29] {
            let values: Vec<_> = (0..length).map(|index| Fr::from(7 * index - 20)).collect();
            let (mut system, []) = System::new([], 0);
            let wires: Vec<_> = values.iter().map(|value| system.variable(*value)).collect();
            let outputs: [Wire; 30] = system.expand(Domain::Coins, &wires);
            assert_eq!(
                outputs.map(|output| system.value(&output)),
                poseidon::expand::<30>(Domain::Coins, &values)
            );
            assert!(system.broken_rules().is_empty());
        }
    }
}
