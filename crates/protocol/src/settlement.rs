//! What a seller publishes to be paid.

use crate::{OrderId, Proof, Scalar};

/// The key to an order's answer, with the proof that the answer is honest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settlement {
    /// The order.
    pub order: OrderId,
    /// The key.
    pub key: Scalar,
    /// The proof.
    pub proof: Proof,
}

impl Settlement {
    /// The most in one call. So many fit a transaction even if some proofs are bad.
    pub const MAX_BATCH: usize = 32;
}
