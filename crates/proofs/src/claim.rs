//! What is the same for every kind of query.

use twinmarket_privacy::{NoiseTable, band_threshold};
use twinmarket_protocol::{Claim, Epsilon, Figure, Offer, OrderClaim, Proof, Query, Scalar};

use crate::{Verifier, noise::table_hash, noise_table_hash};

/// The noise table that an offer of `query` at `epsilon` must name.
pub fn noise_table_for(query: Query, epsilon: Option<Epsilon>) -> Scalar {
    let Some(epsilon) = epsilon else { return Scalar::ZERO };
    match query {
        Query::Aggregate(aggregate) => noise_table_hash(aggregate, epsilon),
        Query::Figure(figure) => table_hash(&NoiseTable::of_figure(figure, epsilon)),
        _ => band_threshold(epsilon).into(),
    }
}

/// Whether an offer names the noise table that its question and ε call for, and the true range of
/// any measure that this release knows. The contract takes the buyer's word for both.
#[doc(hidden)]
pub fn names_right_noise(offer: &Offer) -> bool {
    let is_true = |figure: Figure| figure.has_known_range() || !figure.measure().is_known();
    offer.query.days().is_none_or(is_true)
        && noise_table_for(offer.query, offer.epsilon) == offer.noise_table
}

impl Verifier {
    /// Whether `proof` proves `claim`, for a verifier of the claim's circuit.
    #[must_use]
    pub fn verify_claim(&self, claim: &Claim, proof: &Proof) -> bool {
        self.verify_order(&OrderClaim::from(*claim), proof)
    }

    /// The same for any order's claim.
    #[must_use]
    pub fn verify_order(&self, claim: &OrderClaim, proof: &Proof) -> bool {
        self.accepts(claim.public_inputs(), proof)
    }
}
