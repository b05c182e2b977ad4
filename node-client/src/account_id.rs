//! An account's public name, and checking what it has signed.

use std::fmt;

use alloy_primitives::keccak256;
use subxt::utils::AccountId32;
use subxt_signer::sr25519::{self, PublicKey, Signature};
use twinmarket_protocol::Address;

const ETHEREUM_PADDING: [u8; 12] = [0xEE; 12];

/// An account as the chain names it: an sr25519 public key, or an Ethereum address padded with
/// `0xEE`. It prints as SS58.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AccountId(pub [u8; 32]);

impl AccountId {
    /// The account written in SS58, if `text` is one.
    pub fn from_ss58(text: &str) -> Option<Self> {
        text.parse().ok().map(|AccountId32(bytes)| Self(bytes))
    }

    pub(crate) fn of_ethereum(address: Address) -> Self {
        let mut id = [0; 32];
        id[..20].copy_from_slice(&address.0);
        id[20..].copy_from_slice(&ETHEREUM_PADDING);
        Self(id)
    }

    /// Whether it is an Ethereum account.
    pub fn is_ethereum(&self) -> bool {
        self.0.ends_with(&ETHEREUM_PADDING)
    }

    /// The address that contracts see: an Ethereum account's own, and for any other the end of its
    /// Keccak-256 hash. A node is asked on connecting whether its chain agrees.
    pub fn address(&self) -> Address {
        let hash = keccak256(self.0);
        let mut address = Address::ZERO;
        address.0.copy_from_slice(if self.is_ethereum() { &self.0[..20] } else { &hash[12..] });
        address
    }

    /// Whether this account made `signature` over `message`.
    pub fn verifies(&self, message: &[u8], signature: &[u8; 64]) -> bool {
        if self.is_ethereum() {
            return ethereum_verifies(self.address(), message, signature);
        }
        sr25519::verify(&Signature(*signature), message, &PublicKey(self.0))
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        AccountId32(self.0).fmt(f)
    }
}

fn ethereum_verifies(signer: Address, message: &[u8], signature: &[u8; 64]) -> bool {
    let recovered =
        alloy_primitives::Signature::from_erc2098(signature).recover_address_from_msg(message);
    recovered.is_ok_and(|address| address.0 == signer.0)
}
