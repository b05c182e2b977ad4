//! An answer that the buyer holds but cannot read until the key is published.

use std::fmt;

use ark_bn254::Fr;
use twinmarket_privacy::Totals;
use twinmarket_protocol::Scalar;

use crate::{
    Error, field,
    poseidon::{self, Domain},
};

/// Noisy totals under one-time pads, with the blinding of the buyer's confirmation.
///
/// The key becomes public when the sale settles, so this must reach nobody but the buyer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LockedAnswer {
    sum: Fr,
    count: Fr,
    pub(crate) blinding: Fr,
}

impl LockedAnswer {
    pub(crate) fn new(noisy: Totals, key: Scalar, order_tag: Scalar, blinding: Fr) -> Self {
        let [sum_pad, count_pad] = pads(key, order_tag);
        Self {
            sum: field::from_small(noisy.sum) + sum_pad,
            count: field::from_small(noisy.count) + count_pad,
            blinding,
        }
    }

    /// The locked sum, the locked count and the blinding, each as 32 big-endian bytes.
    pub fn to_bytes(&self) -> [u8; 96] {
        let mut bytes = [0; 96];
        bytes.copy_from_slice(self.elements().map(field::to_bytes).as_flattened());
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        let malformed = Error::Malformed("locked answer");
        let mut element = || field::read(&mut bytes).ok_or(malformed);
        let locked = Self { sum: element()?, count: element()?, blinding: element()? };
        if bytes.is_empty() { Ok(locked) } else { Err(malformed) }
    }

    /// The commitment that the buyer confirms on chain. Thanks to the blinding it hides the answer
    /// even from those who know the key.
    pub fn confirmation(&self) -> Scalar {
        field::to_scalar(poseidon::hash(Domain::Confirmation, &self.elements()))
    }

    /// The noisy totals, if `key` and `order_tag` are the ones that they were locked under.
    pub fn unlock(&self, key: Scalar, order_tag: Scalar) -> Result<Totals, Error> {
        let [sum_pad, count_pad] = pads(key, order_tag);
        Ok(Totals {
            sum: field::to_small(self.sum - sum_pad).ok_or(Error::WrongKey)?,
            count: field::to_small(self.count - count_pad).ok_or(Error::WrongKey)?,
        })
    }

    fn elements(&self) -> [Fr; 3] {
        [self.sum, self.count, self.blinding]
    }
}

fn pads(key: Scalar, order_tag: Scalar) -> [Fr; 2] {
    poseidon::expand(Domain::Pads, &[key, order_tag].map(field::from_scalar))
}

impl fmt::Debug for LockedAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LockedAnswer").finish_non_exhaustive()
    }
}
