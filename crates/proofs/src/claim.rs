//! What is the same for every kind of query.

use twinmarket_privacy::band_threshold;
use twinmarket_protocol::{Claim, Epsilon, Proof, Query, Scalar};

use crate::{Verifier, noise_table_hash};

/// The noise table that an offer of `query` at `epsilon` must name.
pub fn noise_table_for(query: Query, epsilon: Option<Epsilon>) -> Scalar {
    match (query.aggregate(), epsilon) {
        (Some(aggregate), Some(epsilon)) => noise_table_hash(aggregate, epsilon),
        (None, Some(epsilon)) => band_threshold(epsilon).into(),
        (_, None) => Scalar::ZERO,
    }
}

impl Verifier {
    /// Whether `proof` proves `claim`, for a verifier of the claim's circuit.
    #[must_use]
    pub fn verify_claim(&self, claim: &Claim, proof: &Proof) -> bool {
        match claim {
            Claim::Aggregate(statement) => self.verify(statement, proof),
            Claim::Model(statement) => self.verify_model(statement, proof),
        }
    }
}
