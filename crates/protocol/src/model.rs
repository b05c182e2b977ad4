//! Finished models, and the questions that a buyer can put to one.

use codec::{Decode, Encode};

use crate::{Feature, FederationId, ModelId, Scalar, Set, coded::coded};

coded! {
    /// How much of a model's answer a buyer gets.
    pub enum Detail as "detail" {
        /// One of three bands, through randomized response.
        Band = 0 "band",
        /// The score to 0.01, with no privacy guarantee.
        Score = 1 "score",
    }
}

coded! {
    /// A stretch of a model's scores.
    pub enum Band as "band" {
        /// Below the model's first cut-off.
        Low = 0 "low",
        /// From its first cut-off to below its second.
        Medium = 1 "medium",
        /// From its second cut-off up.
        High = 2 "high",
    }
}

/// What the proof of a model's answer is bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct ModelTerms {
    /// The features that it reads. The circuit hides all others from it.
    pub features: Set<Feature>,
    /// A hash of its weights in fixed point; zero if the circuit cannot run it.
    pub commitment: Scalar,
}

/// A finished model in the registry. It never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct RegisteredModel {
    /// The federation that trained it.
    pub federation: FederationId,
    /// The hash of its file.
    pub hash: [u8; 32],
    /// What answers are proven against.
    pub terms: ModelTerms,
}

/// A registered model, run on a snapshot's features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct ModelQuery {
    /// Which model.
    pub model: ModelId,
    /// How much of its answer.
    pub detail: Detail,
    /// The model as the registry has it. The buyer states it, and the contract compares.
    pub terms: ModelTerms,
}
