//! What the prover claims. The circuit trusts none of it.

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Epsilon, Feature, ModelRequest};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::{
    LockedAnswer, Opening, Weights,
    model::weights::Network,
    opening::{FEATURES, METRICS},
};

/// The default is all zeros, for the setup, which reads only the constraints.
#[derive(Default, Zeroize, ZeroizeOnDrop)]
pub(in crate::model) struct Witness {
    pub(super) request: RequestParts,
    pub(super) features: [FeatureParts; FEATURES],
    pub(super) metric_hashes: [Fr; METRICS],
    pub(super) snapshot_start: u32,
    pub(super) noise_secret: Fr,
    pub(super) snapshot_blinding: Fr,
    #[zeroize(skip)]
    pub(super) network: Network,
    pub(super) cutoffs: [u8; 2],
    /// For each hidden unit, whether its sum is negative.
    pub(super) inactive: [bool; Weights::HIDDEN],
    pub(super) score: u8,
    pub(super) coin: u64,
    pub(super) answer_blinding: Fr,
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
    /// The honest witness for `locked`, the opening's answer to `request`.
    pub(in crate::model) fn new(
        opening: &Opening,
        weights: &Weights,
        request: &ModelRequest,
        locked: &LockedAnswer,
    ) -> Self {
        let features = Zeroizing::new(opening.features());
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
            metric_hashes: opening.metric_hashes,
            snapshot_start: opening.range().first().number(),
            noise_secret: opening.noise_secret,
            snapshot_blinding: opening.blinding,
            network: weights.network.clone(),
            cutoffs: weights.cutoffs.hundredths(),
            inactive: weights.network.sums(&features).map(i64::is_negative),
            score: weights.network.score(&features),
            coin: opening.band_coin(request),
            answer_blinding: locked.blinding,
        }
    }
}
