//! An answer that the buyer holds but cannot read until the key is published.

use std::fmt;

use ark_bn254::Fr;
use twinmarket_privacy::Totals;
use twinmarket_protocol::Scalar;

use crate::{
    Error, field,
    poseidon::{self, Domain},
};

/// Two numbers under one-time pads, with the blinding of the buyer's confirmation. They are the
/// noisy sum and count, or a model's answer and the code of its detail.
///
/// The key becomes public when the sale settles, so this must reach nobody but the buyer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LockedAnswer {
    padded: [Fr; 2],
    pub(crate) blinding: Fr,
}

impl LockedAnswer {
    pub(crate) fn new(noisy: Totals, key: Scalar, order_tag: Scalar, blinding: Fr) -> Self {
        Self::lock([noisy.sum, noisy.count], pads(Domain::Pads, key, order_tag), blinding)
    }

    pub(crate) fn lock(numbers: [i64; 2], pads: [Fr; 2], blinding: Fr) -> Self {
        Self {
            padded: [0, 1].map(|index| field::from_small(numbers[index]) + pads[index]),
            blinding,
        }
    }

    /// The two locked numbers and the blinding, each as 32 big-endian bytes.
    pub fn to_bytes(&self) -> [u8; 96] {
        let mut bytes = [0; 96];
        bytes.copy_from_slice(self.elements().map(field::to_bytes).as_flattened());
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        let malformed = Error::Malformed("locked answer");
        let mut element = || field::read(&mut bytes).ok_or(malformed);
        let locked = Self { padded: [element()?, element()?], blinding: element()? };
        if bytes.is_empty() { Ok(locked) } else { Err(malformed) }
    }

    /// The commitment that the buyer confirms on chain. Thanks to the blinding it hides the answer
    /// even from those who know the key.
    pub fn confirmation(&self) -> Scalar {
        field::to_scalar(poseidon::hash(Domain::Confirmation, &self.elements()))
    }

    /// The noisy totals, if `key` and `order_tag` are the ones that they were locked under.
    pub fn unlock(&self, key: Scalar, order_tag: Scalar) -> Result<Totals, Error> {
        let [sum, count] = self.open(pads(Domain::Pads, key, order_tag))?;
        Ok(Totals { sum, count })
    }

    pub(crate) fn open(&self, pads: [Fr; 2]) -> Result<[i64; 2], Error> {
        let number = |index: usize| field::to_small(self.padded[index] - pads[index]);
        Ok([number(0).ok_or(Error::WrongKey)?, number(1).ok_or(Error::WrongKey)?])
    }

    fn elements(&self) -> [Fr; 3] {
        [self.padded[0], self.padded[1], self.blinding]
    }
}

pub(crate) fn pads(domain: Domain, key: Scalar, order_tag: Scalar) -> [Fr; 2] {
    poseidon::expand(domain, &[key, order_tag].map(field::from_scalar))
}

impl fmt::Debug for LockedAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LockedAnswer").finish_non_exhaustive()
    }
}
