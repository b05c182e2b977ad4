//! What every export holds: the same tensors and the same description.

use twinmarket_protocol::{Coded, Feature};

use crate::{Model, Scaling, network::OUTPUTS};

/// Raised when a name, a shape or a meaning in this file changes.
const FORMAT_VERSION: u16 = 1;

pub(super) const CAUTION: &str =
    "This is no diagnosis. The score ranks people by a weak association, and is no probability.";

pub(super) const LOW: &str = "input.low";
pub(super) const HIGH: &str = "input.high";
pub(super) const CENTRE: &str = "input.centre";
pub(super) const SPREAD: &str = "input.spread";
pub(super) const HIDDEN_WEIGHT: &str = "hidden.weight";
pub(super) const HIDDEN_BIAS: &str = "hidden.bias";
pub(super) const OUTPUT_WEIGHT: &str = "output.weight";
pub(super) const OUTPUT_BIAS: &str = "output.bias";

/// Numbers in row-major order. A matrix has a row for each unit that it feeds, as in PyTorch.
pub(super) struct Tensor {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

impl Tensor {
    pub fn little_endian_bytes(&self) -> Vec<u8> {
        self.values.iter().flat_map(|value| value.to_le_bytes()).collect()
    }
}

/// Every number that inference needs.
pub(super) fn tensors(model: &Model) -> [Tensor; 8] {
    let (features, hidden) = (model.shape().features(), model.shape().hidden());
    // Ranges and scaling constants are small multiples of a half, so `f32` holds them exactly.
    let per_feature = |name, constant: fn(Feature) -> f64| Tensor {
        name,
        shape: vec![features.len()],
        values: features.iter().map(|&feature| constant(feature) as f32).collect(),
    };
    let learned = |name, shape, values: &[f32]| Tensor { name, shape, values: values.to_vec() };
    let layers = model.layers();
    [
        per_feature(LOW, |feature| f64::from(*feature.range().start())),
        per_feature(HIGH, |feature| f64::from(*feature.range().end())),
        per_feature(CENTRE, |feature| Scaling::of(feature).centre),
        per_feature(SPREAD, |feature| Scaling::of(feature).spread),
        learned(HIDDEN_WEIGHT, vec![hidden, features.len()], layers.hidden_weights),
        learned(HIDDEN_BIAS, vec![hidden], layers.hidden_biases),
        learned(OUTPUT_WEIGHT, vec![OUTPUTS, hidden], layers.output_weights),
        learned(OUTPUT_BIAS, vec![OUTPUTS], layers.output_biases),
    ]
}

/// The description, as keys and values.
pub(super) fn metadata(model: &Model, outcome: &str) -> [(String, String); 6] {
    let names: Vec<_> = model.shape().features().iter().map(|feature| feature.name()).collect();
    let [medium, high] = model.cutoffs().hundredths();
    [
        ("format_version", FORMAT_VERSION.to_string()),
        ("features", names.join(",")),
        ("predicts", outcome.to_owned()),
        ("cutoffs", format!("0.{medium:02},0.{high:02}")),
        ("model_hash", hash_text(model)),
        ("caution", CAUTION.to_owned()),
    ]
    .map(|(key, value)| (key.to_owned(), value))
}

pub(super) fn hash_text(model: &Model) -> String {
    format!("0x{}", model.hash().map(|byte| format!("{byte:02x}")).concat())
}
