//! The sponge of [`crate::poseidon`] as constraints: three for each S-box, none for the rest.

use std::sync::LazyLock;

use ark_bn254::Fr;
use ark_ff::{AdditiveGroup, Field, Zero};

use super::{System, Wire};
use crate::poseidon::{Domain, FULL_ROUNDS, PARTIAL_ROUNDS, Width};

/// A factor for each source that a permutation's linear steps can read: 1, its inputs, and the
/// output of each S-box.
type Form = Vec<Fr>;

/// The permutation with its linear steps multiplied out. That is the slow part of building it, so
/// it is done once for all uses.
struct Plan {
    sbox_inputs: Vec<Form>,
    outputs: Vec<Form>,
}

impl Plan {
    fn of(width: Width) -> &'static Self {
        static WIDE: LazyLock<Plan> = LazyLock::new(|| Plan::new(Width::Wide));
        static NARROW: LazyLock<Plan> = LazyLock::new(|| Plan::new(Width::Narrow));
        match width {
            Width::Wide => &WIDE,
            Width::Narrow => &NARROW,
        }
    }

    fn new(width: Width) -> Self {
        let (config, width) = (width.config(), width as usize);
        let source = |index: usize| {
            let mut form = vec![Fr::ZERO; 1 + width + FULL_ROUNDS * width + PARTIAL_ROUNDS];
            form[index] = Fr::ONE;
            form
        };
        let partial = FULL_ROUNDS / 2..FULL_ROUNDS / 2 + PARTIAL_ROUNDS;
        let mut state: Vec<Form> = (1..=width).map(source).collect();
        let mut sbox_inputs = Vec::new();
        for (round, constants) in config.ark.iter().enumerate() {
            for (form, constant) in state.iter_mut().zip(constants) {
                form[0] += constant;
            }
            let sboxes = if partial.contains(&round) { 1 } else { width };
            for form in &mut state[..sboxes] {
                let output = source(1 + width + sbox_inputs.len());
                sbox_inputs.push(std::mem::replace(form, output));
            }
            state = config.mds.iter().map(|row| mix(row, &state)).collect();
        }
        Self { sbox_inputs, outputs: state }
    }
}

fn mix(row: &[Fr], state: &[Form]) -> Form {
    let mut mixed = vec![Fr::ZERO; state[0].len()];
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
        let mut outputs = self.squeeze(domain, inputs, N).into_iter();
        std::array::from_fn(|_| outputs.next().unwrap_or(Wire::ZERO))
    }

    /// [`crate::poseidon::squeeze`] of one or more wires.
    pub(crate) fn squeeze(&mut self, domain: Domain, inputs: &[Wire], count: usize) -> Vec<Wire> {
        let (plan, rate) = (Plan::of(domain.width()), domain.width().rate());
        let mut state = vec![Wire::ZERO; 1 + rate];
        state[0] = Wire::constant(domain.tag(inputs.len()));
        for block in inputs.chunks(rate) {
            for (element, input) in state[1..].iter_mut().zip(block) {
                *element = element.clone() + input;
            }
            state = self.permute(plan, &state);
        }
        let output = |index: usize| {
            if index > 0 && index.is_multiple_of(rate) {
                state = self.permute(plan, &state);
            }
            state[1 + index % rate].clone()
        };
        (0..count).map(output).collect()
    }

    fn permute(&mut self, plan: &Plan, state: &[Wire]) -> Vec<Wire> {
        let mut sources = [&[Wire::one()], state].concat();
        for form in &plan.sbox_inputs {
            let input = apply(form, &sources);
            let square = self.product(&input, &input);
            let fourth = self.product(&square, &square);
            sources.push(self.product(&fourth, &input));
        }
        plan.outputs.iter().map(|form| apply(form, &sources)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poseidon;

    #[test]
    fn it_agrees_with_arkworks_on_both_sides_of_each_block_boundary() {
        let wide = [1, 13, 14, 15, 28, 29].map(|length| (Domain::Coins, length));
        let narrow = [3, 4, 5].map(|length| (Domain::BandCoin, length));
        for (domain, length) in wide.into_iter().chain(narrow) {
            let values: Vec<_> = (0..length).map(|index| Fr::from(7 * index - 20)).collect();
            let (mut system, []) = System::new([], 0);
            let wires: Vec<_> = values.iter().map(|value| system.variable(*value)).collect();
            let outputs: [Wire; 30] = system.expand(domain, &wires);
            assert_eq!(
                outputs.map(|output| system.value(&output)),
                poseidon::expand::<30>(domain, &values)
            );
            assert!(system.broken_rules().is_empty());
        }
    }
}
