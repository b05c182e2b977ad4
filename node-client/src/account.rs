//! Signing keys of either kind.

use std::fmt;

use alloy_primitives::keccak256;
use subxt_signer::sr25519::Keypair;
use twinmarket_protocol::Address;
use zeroize::Zeroizing;

use crate::{AccountId, Error, EthereumKey, Phrase, phrase::invalid_phrase};

/// A key that can sign transactions and messages.
#[derive(Clone)]
pub struct Account(Key);

#[derive(Clone)]
enum Key {
    Substrate(Keypair),
    Ethereum(EthereumKey),
}

impl From<EthereumKey> for Account {
    fn from(key: EthereumKey) -> Self {
        Self(Key::Ethereum(key))
    }
}

impl Account {
    /// The account that Polkadot wallets derive from this phrase.
    pub fn from_phrase(phrase: &Phrase) -> Result<Self, Error> {
        Ok(Self(Key::Substrate(Keypair::from_phrase(&phrase.0, None).map_err(invalid_phrase)?)))
    }

    /// The account with this sr25519 seed.
    pub fn from_seed(seed: &[u8; 32]) -> Self {
        let key = Keypair::from_secret_key(*seed).expect("any 32 bytes are an sr25519 seed");
        Self(Key::Substrate(key))
    }

    /// An Ethereum account made from a seed. Its key tells nothing of [`Self::from_seed`]'s.
    pub fn ethereum_from_seed(seed: &[u8; 32]) -> Self {
        let input = Zeroizing::new([b"twinmarket ethereum key", &seed[..]].concat());
        let secret = Zeroizing::new(keccak256(input).0);
        EthereumKey::from_secret(&secret).expect("all but 2^-127 of hashes are keys").into()
    }

    /// The account from `seed` that is of this one's kind, and so can send wherever this one can.
    pub fn kin_from_seed(&self, seed: &[u8; 32]) -> Self {
        if self.id().is_ethereum() { Self::ethereum_from_seed(seed) } else { Self::from_seed(seed) }
    }

    /// Its name on the chain.
    pub fn id(&self) -> AccountId {
        match &self.0 {
            Key::Substrate(key) => AccountId(key.public_key().0),
            Key::Ethereum(key) => AccountId::of_ethereum(key.address()),
        }
    }

    /// Its name in contracts.
    pub fn address(&self) -> Address {
        self.id().address()
    }

    /// Signs a message, which must start with a label that no transaction starts with.
    pub fn sign(&self, message: &[u8]) -> [u8; 64] {
        match &self.0 {
            Key::Substrate(key) => key.sign(message).0,
            Key::Ethereum(key) => key.sign_message(message),
        }
    }

    /// Its key, if it is an Ethereum account.
    pub fn ethereum_key(&self) -> Option<&EthereumKey> {
        if let Key::Ethereum(key) = &self.0 { Some(key) } else { None }
    }

    pub(crate) fn substrate_key(&self) -> Option<&Keypair> {
        if let Key::Substrate(key) = &self.0 { Some(key) } else { None }
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Account({})", self.address())
    }
}
