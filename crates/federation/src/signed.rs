//! A blob that names its sender and its round.

use alloy_primitives::keccak256;
use codec::{Decode, DecodeAll, Encode};
use twinmarket_node_client::{Account, AccountId};
use twinmarket_protocol::Address;

const FORMAT_VERSION: u8 = 1;

/// What a signature is for, so that one kind of blob cannot pass as another.
#[derive(Clone, Copy, Encode)]
pub(crate) enum Kind {
    Report,
    Checks,
    CohortChecks,
}

/// A signature on a blob's body. It is short enough to publish for every report.
#[derive(Clone, Copy, Debug, Encode, Decode)]
pub(crate) struct Receipt {
    signer: [u8; 32],
    pub digest: [u8; 32],
    signature: [u8; 64],
}

impl Receipt {
    pub fn sender(&self) -> Address {
        AccountId(self.signer).address()
    }

    pub fn is_valid(&self, kind: Kind, context: &[u8; 32]) -> bool {
        AccountId(self.signer).verifies(&message(kind, context, &self.digest), &self.signature)
    }
}

fn message(kind: Kind, context: &[u8; 32], digest: &[u8; 32]) -> Vec<u8> {
    (b"twinmarket training", FORMAT_VERSION, kind, context, digest).encode()
}

#[derive(Encode, Decode)]
pub(crate) struct Signed {
    version: u8,
    /// The round that its sender made it for.
    pub context: [u8; 32],
    signer: [u8; 32],
    signature: [u8; 64],
    pub body: Vec<u8>,
}

impl Signed {
    /// More than all but the body takes.
    pub const OVERHEAD: usize = 160;

    pub fn blob(kind: Kind, context: [u8; 32], sender: &Account, body: Vec<u8>) -> Vec<u8> {
        let signature = sender.sign(&message(kind, &context, &keccak256(&body).0));
        Self { version: FORMAT_VERSION, context, signer: sender.id().0, signature, body }.encode()
    }

    pub fn read(mut blob: &[u8]) -> Option<Self> {
        Self::decode_all(&mut blob).ok().filter(|signed| signed.version == FORMAT_VERSION)
    }

    pub fn receipt(&self) -> Receipt {
        Receipt { signer: self.signer, digest: keccak256(&self.body).0, signature: self.signature }
    }
}
