//! A model in the form that the circuit runs, and the commitment to it.
//!
//! A model is 164 words of 21 bits, packed 12 to a field element with the first lowest. Its
//! commitment is `H(10; 14 packed elements)`.
//!
//! | Words | Hold |
//! |---|---|
//! | 16 × 10 | Each unit's nine weights in the features' order, then its bias, each plus 2^20 |
//! | 1 | The logit's bias, plus 2^20 |
//! | 1 | The signs: bit `i` is 1 if unit `i` lowers the risk |
//! | 2 | The scores at which the medium and the high band begin |

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use twinmarket_model::{Cutoffs, Model};
use twinmarket_protocol::{Coded, Feature, ModelTerms};
use zeroize::Zeroizing;

use super::fixed::{self, INPUT_ONE, InputScale, WEIGHT_BITS, WEIGHT_OFFSET, WEIGHT_ONE};
use crate::{
    Error, field,
    opening::FEATURES,
    poseidon::{self, Domain},
    slot::Slot,
};

/// As many words of [`WEIGHT_BITS`] as fit in a field element.
pub(super) const WORDS_PER_ELEMENT: usize = 12;

/// A model in fixed point, over all the features and [`Self::HIDDEN`] units.
///
/// Its score is within 0.0078 of the floating-point model's, for any model and any features.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Weights {
    pub(super) network: Network,
    pub(super) cutoffs: Cutoffs,
    terms: ModelTerms,
}

/// Gives the logit of high risk less that of low.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Network {
    pub(super) units: [Unit; Weights::HIDDEN],
    pub(super) bias: i64,
}

/// A hidden unit with the size of its output weight `v` multiplied in, since
/// `v·relu(z) = ±relu(|v|·z)`. That leaves one rounding on each path, and no division.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Unit {
    pub(super) weights: [i64; FEATURES],
    pub(super) bias: i64,
    pub(super) lowers_risk: bool,
}

impl Weights {
    /// The hidden units that the circuit has. A narrower model is padded with zeros.
    pub const HIDDEN: usize = 16;

    /// `model` in fixed point. This takes only exactly rounded operations, so it is the same on
    /// every platform.
    pub fn of(model: &Model) -> Result<Self, Error> {
        let (features, hidden) = (model.shape().features(), model.shape().hidden());
        if hidden > Self::HIDDEN {
            return Err(Error::WrongShape { hidden });
        }
        let layers = model.layers();
        let rounded = |weight: f64| (weight * WEIGHT_ONE as f64).round() as i64;
        let difference = |low: f32, high: f32| f64::from(high) - f64::from(low);

        let bias = rounded(difference(layers.output_biases[0], layers.output_biases[1]));
        let mut network = Network { bias, ..Network::default() };
        let (to_low, to_high) = layers.output_weights.split_at(hidden);
        for (index, row) in layers.hidden_weights.chunks(features.len()).enumerate() {
            let output = difference(to_low[index], to_high[index]);
            let folded = |weight: f32| rounded(output.abs() * f64::from(weight));
            let unit = &mut network.units[index];
            for (feature, &weight) in features.iter().zip(row) {
                unit.weights[usize::from(feature.code())] = folded(weight);
            }
            unit.bias = folded(layers.hidden_biases[index]);
            unit.lowers_risk = output < 0.0;
        }

        let cutoffs = model.cutoffs();
        let commitment = field::to_scalar(commit(&network, cutoffs));
        let terms = ModelTerms { features: model.shape().feature_set(), commitment };
        Ok(Self { network, cutoffs, terms })
    }

    /// What the registry holds for it, and what its proofs are bound to.
    pub fn terms(&self) -> ModelTerms {
        self.terms
    }

    /// The score in hundredths, from 0 to 100, exactly as the circuit gives it. Each feature is
    /// clamped to its public range.
    pub fn score(&self, feature: impl Fn(Feature) -> Option<i32>) -> u8 {
        let slot =
            |index: usize| Slot::new(feature(Feature::ALL[index]), Feature::ALL[index].range());
        self.network.score(&Zeroizing::new(std::array::from_fn(slot)))
    }
}

impl Network {
    /// Each unit's sum, before its ReLU.
    pub(super) fn sums(&self, features: &[Slot; FEATURES]) -> Zeroizing<[i64; Weights::HIDDEN]> {
        let input = |index: usize| InputScale::of(Feature::ALL[index]).input(features[index]);
        let inputs = Zeroizing::new(std::array::from_fn::<_, FEATURES, _>(input));
        Zeroizing::new(self.units.map(|unit| {
            let products = unit.weights.iter().zip(*inputs).map(|(weight, input)| weight * input);
            products.sum::<i64>() + unit.bias * INPUT_ONE
        }))
    }

    pub(super) fn score(&self, features: &[Slot; FEATURES]) -> u8 {
        let sums = self.sums(features);
        let signed =
            |(unit, &sum): (&Unit, &i64)| sum.max(0) * if unit.lowers_risk { -1 } else { 1 };
        let outputs = self.units.iter().zip(sums.iter()).map(signed);
        fixed::score(outputs.sum::<i64>() + self.bias * INPUT_ONE)
    }
}

/// Hashes the words: each unit's weights and bias, the last bias, the signs, and the cut-offs.
fn commit(network: &Network, cutoffs: Cutoffs) -> Fr {
    let units = network.units.iter();
    let weights = units.clone().flat_map(|unit| unit.weights.into_iter().chain([unit.bias]));
    let signs = units.rev().fold(0, |signs, unit| 2 * signs + i64::from(unit.lowers_risk));
    let words: Vec<_> = (weights.chain([network.bias]).map(|weight| weight + WEIGHT_OFFSET))
        .chain([signs])
        .chain(cutoffs.hundredths().map(i64::from))
        .collect();

    let shift = field::power_of_two(WEIGHT_BITS);
    let pack = |words: &[i64]| {
        words.iter().rfold(Fr::ZERO, |packed, &word| packed * shift + Fr::from(word))
    };
    poseidon::hash(Domain::Weights, &words.chunks(WORDS_PER_ELEMENT).map(pack).collect::<Vec<_>>())
}
