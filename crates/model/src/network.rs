//! The network, its stored form, and inference in floating point.
//!
//! A stored model is `TMML`, and then the SCALE encoding of its version, features, hidden units,
//! two cut-offs and the bits of each 32-bit parameter. The parameters are the hidden weights and
//! biases, then the output weights and biases.

use codec::{DecodeAll, Encode};
use sha3::{Digest, Keccak256};

use twinmarket_protocol::{Band, Feature, Set};

use crate::{Error, scaling::scaled};

const MAGIC: &[u8; 4] = b"TMML";
const FORMAT_VERSION: u16 = 1;
/// Low risk, then high risk.
pub(crate) const OUTPUTS: usize = 2;

/// Which features a network reads, in which order, and how wide it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    features: Vec<Feature>,
    hidden: u16,
}

impl Shape {
    /// The widest hidden layer.
    pub const MOST_HIDDEN: u16 = 1_024;

    /// This shape, if it is a valid one.
    pub fn new(features: Vec<Feature>, hidden: u16) -> Result<Self, Error> {
        let shape = Self { features, hidden };
        if shape.features.is_empty() || shape.feature_set().iter().count() < shape.features.len() {
            return Err(Error::InvalidFeatures);
        }
        (1..=Self::MOST_HIDDEN).contains(&hidden).then_some(shape).ok_or(Error::InvalidHidden)
    }

    /// The inputs, in order.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The inputs, as a grant names them.
    pub fn feature_set(&self) -> Set<Feature> {
        self.features.iter().copied().collect()
    }

    /// How many hidden units there are.
    pub fn hidden(&self) -> usize {
        self.hidden.into()
    }

    /// How many weights and biases there are.
    pub fn parameter_count(&self) -> usize {
        self.hidden() * (self.features.len() + 1 + OUTPUTS) + OUTPUTS
    }
}

/// The scores, in hundredths, at which the medium and the high band begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cutoffs([u8; 2]);

impl Cutoffs {
    /// These cut-offs, if they are in order and from 1 to 99.
    pub fn new(medium: u8, high: u8) -> Result<Self, Error> {
        let valid = 0 < medium && medium < high && high < 100;
        valid.then_some(Self([medium, high])).ok_or(Error::InvalidCutoffs)
    }

    /// Where the medium band begins, then the high one.
    pub fn hundredths(self) -> [u8; 2] {
        self.0
    }

    /// The band of a score in hundredths.
    pub fn band(self, score: u8) -> Band {
        match self.0 {
            [_, high] if score >= high => Band::High,
            [medium, _] if score >= medium => Band::Medium,
            _ => Band::Low,
        }
    }
}

impl Default for Cutoffs {
    fn default() -> Self {
        Self([40, 60])
    }
}

/// A model's parameters, in the order that it stores them. A matrix has a row for each unit that
/// it feeds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layers<'a> {
    /// `hidden × features`.
    pub hidden_weights: &'a [f32],
    /// `hidden`.
    pub hidden_biases: &'a [f32],
    /// `2 × hidden`, high risk last.
    pub output_weights: &'a [f32],
    /// `2`, high risk last.
    pub output_biases: &'a [f32],
}

/// Scaled features, then ReLU units, then a logit each for low and high risk.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    shape: Shape,
    cutoffs: Cutoffs,
    parameters: Vec<f32>,
}

impl Model {
    /// No parameter is further from zero. Training clamps to it, and the circuit relies on it.
    pub const LARGEST_PARAMETER: f32 = 4.0;

    /// The model with these parameters, in the order of [`Layers`].
    pub fn new(shape: Shape, cutoffs: Cutoffs, parameters: Vec<f32>) -> Result<Self, Error> {
        let (expected, found) = (shape.parameter_count(), parameters.len());
        if expected != found {
            return Err(Error::WrongParameterCount { expected, found });
        }
        if !parameters.iter().all(|parameter| parameter.abs() <= Self::LARGEST_PARAMETER) {
            return Err(Error::ParameterOutOfRange);
        }
        Ok(Self { shape, cutoffs, parameters })
    }

    /// What it reads, and how wide it is.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Where its bands begin.
    pub fn cutoffs(&self) -> Cutoffs {
        self.cutoffs
    }

    /// All its parameters, in the order of [`Layers`].
    pub fn parameters(&self) -> &[f32] {
        &self.parameters
    }

    /// Its parameters, layer by layer.
    pub fn layers(&self) -> Layers<'_> {
        let hidden = self.shape.hidden();
        let (hidden_weights, rest) = self.parameters.split_at(hidden * self.shape.features.len());
        let (hidden_biases, rest) = rest.split_at(hidden);
        let (output_weights, output_biases) = rest.split_at(OUTPUTS * hidden);
        Layers { hidden_weights, hidden_biases, output_weights, output_biases }
    }

    /// The logits of low and of high risk, for a person's features in their own units.
    pub fn logits(&self, value: impl Fn(Feature) -> Option<f64>) -> [f64; 2] {
        let features = self.shape.features.iter();
        let inputs: Vec<f64> = features.map(|&feature| scaled(feature, value(feature))).collect();
        let layers = self.layers();
        let hidden: Vec<f64> = dense(layers.hidden_weights, layers.hidden_biases, &inputs)
            .map(|sum| sum.max(0.0))
            .collect();
        let mut outputs = dense(layers.output_weights, layers.output_biases, &hidden);
        std::array::from_fn(|_| outputs.next().unwrap_or_default())
    }

    /// The softmax share of high risk, from 0 to 1. It ranks people, and is no probability:
    /// training weights the rarer class up.
    pub fn score(&self, value: impl Fn(Feature) -> Option<f64>) -> f64 {
        let [low, high] = self.logits(value);
        1.0 / (1.0 + (low - high).exp())
    }

    /// The stored form. Equal models give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let bits: Vec<u32> = self.parameters.iter().map(|parameter| parameter.to_bits()).collect();
        let Shape { features, hidden } = &self.shape;
        (MAGIC, FORMAT_VERSION, features, hidden, self.cutoffs.0, bits).encode()
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let versioned = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
        let (version, mut rest) = versioned.ok_or(Error::Malformed)?;
        match u16::from_le_bytes(*version) {
            FORMAT_VERSION => {}
            0 => return Err(Error::Malformed),
            _ => return Err(Error::TooNew),
        }
        let (features, hidden, [medium, high], bits): (_, _, [u8; 2], Vec<u32>) =
            DecodeAll::decode_all(&mut rest).map_err(|_| Error::Malformed)?;
        let parameters = bits.into_iter().map(f32::from_bits).collect();
        Self::new(Shape::new(features, hidden)?, Cutoffs::new(medium, high)?, parameters)
    }

    /// The Keccak-256 hash of the stored form, by which the chain and the mailbox name it.
    pub fn hash(&self) -> [u8; 32] {
        Keccak256::digest(self.to_bytes()).into()
    }
}

fn dense<'a>(
    weights: &'a [f32],
    biases: &'a [f32],
    inputs: &'a [f64],
) -> impl Iterator<Item = f64> + 'a {
    weights.chunks(inputs.len()).zip(biases).map(move |(row, &bias)| {
        let products = row.iter().zip(inputs).map(|(&weight, input)| f64::from(weight) * input);
        products.sum::<f64>() + f64::from(bias)
    })
}
