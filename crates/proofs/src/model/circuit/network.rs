//! Opens the model's commitment and runs it, as [`crate::Weights::score`] does.

use ark_bn254::Fr;

use super::{SCORE, UNITS, WEIGHTS};
use crate::{
    model::{
        fixed::{
            INPUT_ONE, LOGIT_BITS, SUM_BITS, TOP_SCORE, WEIGHT_BITS, WEIGHT_OFFSET, score_edges,
        },
        weights::{Network, WORDS_PER_ELEMENT},
    },
    poseidon::Domain,
    r1cs::{Bound, System, Wire},
};

/// The width of a score or a cut-off.
pub(super) const SCORE_BITS: usize = 7;

pub(super) struct WeightWires {
    units: Vec<UnitWires>,
    bias: Wire,
    pub(super) cutoffs: [Wire; 2],
}

struct UnitWires {
    weights: Vec<Wire>,
    bias: Wire,
    lowers_risk: Wire,
}

/// Each word is held inside its own bits of the packing, so that the hash has one opening.
pub(super) fn open(
    system: &mut System,
    commitment: &Wire,
    network: &Network,
    cutoffs: [u8; 2],
) -> WeightWires {
    system.rule(WEIGHTS);
    let mut words = Vec::new();
    let mut weight = |system: &mut System, value: i64| {
        let word = system.number(value + WEIGHT_OFFSET, WEIGHT_BITS);
        words.push(word.clone());
        word - &Wire::constant(WEIGHT_OFFSET)
    };
    let units = network.units.iter().map(|unit| UnitWires {
        weights: unit.weights.iter().map(|&value| weight(system, value)).collect(),
        bias: weight(system, unit.bias),
        lowers_risk: system.bit(unit.lowers_risk),
    });
    let wires = WeightWires {
        units: units.collect(),
        bias: weight(system, network.bias),
        cutoffs: cutoffs.map(|cutoff| system.number(cutoff, SCORE_BITS)),
    };
    words.push(Wire::from_digits(wires.units.iter().map(|unit| unit.lowers_risk.clone()), 1));
    words.extend_from_slice(&wires.cutoffs);

    let pack = |words: &[Wire]| Wire::from_digits(words.iter().cloned(), WEIGHT_BITS);
    let packed: Vec<_> = words.chunks(WORDS_PER_ELEMENT).map(pack).collect();
    let hash = system.hash(Domain::Weights, &packed);
    system.enforce_equal(hash, commitment.clone());
    wires
}

/// The logit of high risk less that of low. Weights and inputs are in range, so nothing wraps.
pub(super) fn logit(
    system: &mut System,
    weights: &WeightWires,
    inputs: &[Wire],
    claimed_inactive: &[bool],
) -> Wire {
    system.rule(UNITS);
    let output = |(unit, &claimed): (&UnitWires, &bool)| {
        let products = unit.weights.iter().zip(inputs);
        let sum = products.map(|(weight, input)| system.product(weight, input)).sum::<Wire>()
            + &(unit.bias.clone() * Fr::from(INPUT_ONE));
        let inactive = system.sign(&sum, SUM_BITS, claimed);
        let relu = system.product(&sum, &(Wire::one() - &inactive));
        system.product(&relu, &(Wire::one() - &(unit.lowers_risk.clone() * Fr::from(2u8))))
    };
    let outputs = weights.units.iter().zip(claimed_inactive).map(output);
    outputs.sum::<Wire>() + &(weights.bias.clone() * Fr::from(INPUT_ONE))
}

/// The score `claimed`, held to be the one whose two edges enclose `logit`.
pub(super) fn score(system: &mut System, logit: &Wire, claimed: u8) -> Wire {
    system.rule(SCORE);
    let score = system.variable(claimed);
    let passed = system.unary(&score, TOP_SCORE);
    // Each unary digit adds the gap to the next edge, so the sum picks `edges[score]`.
    let pick = |edges: &[i64]| {
        let gaps = edges.windows(2).map(|pair| Fr::from(pair[1] - pair[0]));
        let steps = passed.iter().zip(gaps).map(|(digit, gap)| digit.clone() * gap);
        steps.sum::<Wire>() + &Wire::constant(edges[0])
    };
    let limit = 1 << LOGIT_BITS;
    let edges: Vec<_> = [-limit].into_iter().chain(score_edges()).chain([limit]).collect();
    let distance = Bound::bits(LOGIT_BITS + 1);
    system.enforce_within(&(logit.clone() - &pick(&edges)), &distance);
    system.enforce_within(&(pick(&edges[1..]) - logit - &Wire::one()), &distance);
    score
}
