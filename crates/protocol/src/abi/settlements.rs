//! Settlements, to and from the interface's struct.

use super::IMarket as sol;
use crate::{OrderId, Proof, Refusal, Settlement};

impl TryFrom<&[u8]> for Proof {
    type Error = Refusal;

    fn try_from(bytes: &[u8]) -> Result<Self, Refusal> {
        bytes.try_into().map(Self).map_err(|_| Refusal::InvalidProof)
    }
}

impl From<Settlement> for sol::Settlement {
    fn from(Settlement { order: OrderId(order), key, proof }: Settlement) -> Self {
        Self { order, key: key.into(), proof: proof.0.into() }
    }
}
