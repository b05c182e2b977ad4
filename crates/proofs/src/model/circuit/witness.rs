//! What the prover claims. The circuit trusts none of it.

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Epsilon, Feature, Generation, ModelRequest};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::{
    LockedAnswer, Opening, Weights,
    circuit::snapshot::LeafParts,
    first::FlatParts,
    model::weights::Network,
    opening::{FEATURES, Layout},
};

#[derive(Default, Zeroize, ZeroizeOnDrop)]
pub(in crate::model) struct Witness {
    pub(super) request: RequestParts,
    pub(super) features: [FeatureParts; FEATURES],
    pub(super) closed: Closed,
    pub(super) noise_secret: Fr,
    #[zeroize(skip)]
    pub(super) network: Network,
    pub(super) cutoffs: [u8; 2],
    /// For each hidden unit, whether its sum is negative.
    pub(super) inactive: [bool; Weights::HIDDEN],
    pub(super) score: u8,
    pub(super) coin: u64,
    pub(super) answer_blinding: Fr,
}

/// The rest of the snapshot, which also says which generation's circuit this is.
#[derive(Zeroize)]
#[expect(clippy::large_enum_variant, reason = "there is one for each proof")]
pub(super) enum Closed {
    Flat(FlatParts),
    Leaves(LeafParts),
}

impl Default for Closed {
    fn default() -> Self {
        Self::Leaves(LeafParts::default())
    }
}

#[derive(Default, Zeroize)]
pub(super) struct RequestParts {
    pub(super) nonce: u128,
    pub(super) epsilon: u16,
    pub(super) threshold: u64,
    pub(super) reads: [bool; FEATURES],
    pub(super) detail: u8,
}

#[derive(Default, Zeroize)]
pub(super) struct FeatureParts {
    pub(super) presence: Fr,
    pub(super) offset: Fr,
}

impl Witness {
    /// All zeros, for the setup, which reads only the constraints.
    pub(in crate::model) fn blank(generation: Generation) -> Self {
        let mut blank = Self::default();
        if generation == Generation::First {
            blank.closed = Closed::Flat(FlatParts::default());
        }
        blank
    }

    /// The honest witness for `locked`, the opening's answer to `request`.
    pub(in crate::model) fn new(
        opening: &Opening,
        weights: &Weights,
        request: &ModelRequest,
        locked: &LockedAnswer,
    ) -> Self {
        let features = Zeroizing::new(opening.features);
        Self {
            request: RequestParts {
                nonce: u128::from_be_bytes(request.nonce),
                epsilon: request.epsilon.map_or(0, Epsilon::hundredths),
                threshold: request.threshold,
                reads: std::array::from_fn(|code| {
                    request.model.features.contains(Feature::ALL[code])
                }),
                detail: request.detail().code(),
            },
            features: features.map(|slot| FeatureParts {
                presence: slot.presence().into(),
                offset: slot.offset().into(),
            }),
            closed: match &opening.layout {
                Layout::Flat(flat) => Closed::Flat(FlatParts::new(flat, opening.range())),
                Layout::Leaves(leaves) => Closed::Leaves(LeafParts::new(opening, leaves)),
            },
            noise_secret: opening.noise_secret,
            network: weights.network.clone(),
            cutoffs: weights.cutoffs.hundredths(),
            inactive: weights.network.sums(&features).map(i64::is_negative),
            score: weights.network.score(&features),
            coin: opening.band_coin(request),
            answer_blinding: locked.blinding,
        }
    }
}
