//! Signing keys, their public names, and the phrases that they come from.

use std::fmt;

use alloy_primitives::keccak256;
use bip39::Mnemonic;
use rand::{RngCore, rngs::OsRng};
use subxt::utils::AccountId32;
use subxt_signer::sr25519::{self, Keypair, PublicKey, Signature};
use twinmarket_protocol::Address;
use zeroize::Zeroizing;

use crate::Error;

/// An account as the chain names it: for a wallet, its sr25519 public key. It prints as SS58.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AccountId(pub [u8; 32]);

impl AccountId {
    /// The account written in SS58, if `text` is one.
    pub fn from_ss58(text: &str) -> Option<Self> {
        text.parse().ok().map(|AccountId32(bytes)| Self(bytes))
    }

    /// The address that contracts see, by `pallet-revive`'s mapping: an Ethereum account padded
    /// with `0xEE` is its first 20 bytes, and any other the end of its Keccak-256 hash.
    pub fn address(&self) -> Address {
        let hash = keccak256(self.0);
        let from_ethereum = self.0[20..] == [0xEE; 12];
        let mut address = Address::ZERO;
        address.0.copy_from_slice(if from_ethereum { &self.0[..20] } else { &hash[12..] });
        address
    }

    /// Whether this account made `signature` over `message`.
    pub fn verifies(&self, message: &[u8], signature: &[u8; 64]) -> bool {
        sr25519::verify(&Signature(*signature), message, &PublicKey(self.0))
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        AccountId32(self.0).fmt(f)
    }
}

/// A BIP-39 recovery phrase in English. It does not print, and is wiped when dropped.
pub struct Phrase(Mnemonic);

impl Phrase {
    /// Twenty-four new words from the operating system's randomness.
    pub fn generate() -> Result<Self, Error> {
        let mut entropy = Zeroizing::new([0; 32]);
        OsRng.fill_bytes(entropy.as_mut_slice());
        Mnemonic::from_entropy(entropy.as_slice()).map(Self).map_err(invalid_phrase)
    }

    /// The phrase with these words, in any letter case and spacing.
    pub fn parse(words: &str) -> Result<Self, Error> {
        let words = Zeroizing::new(words.to_lowercase());
        Mnemonic::parse_normalized(&words).map(Self).map_err(invalid_phrase)
    }

    /// The words, to show to their owner or to encrypt.
    pub fn reveal(&self) -> Zeroizing<String> {
        Zeroizing::new(self.0.to_string())
    }
}

/// bip39's messages give a word's position and never the word.
fn invalid_phrase(cause: impl fmt::Display) -> Error {
    Error::InvalidPhrase(cause.to_string())
}

/// A key that can sign transactions and messages.
#[derive(Clone)]
pub struct Account(pub(crate) Keypair);

impl Account {
    /// The account that Polkadot wallets derive from this phrase.
    pub fn from_phrase(phrase: &Phrase) -> Result<Self, Error> {
        Keypair::from_phrase(&phrase.0, None).map(Self).map_err(invalid_phrase)
    }

    /// The account with this sr25519 seed.
    pub fn from_seed(seed: &[u8; 32]) -> Self {
        Self(Keypair::from_secret_key(*seed).expect("any 32 bytes are an sr25519 seed"))
    }

    /// Its name on the chain.
    pub fn id(&self) -> AccountId {
        AccountId(self.0.public_key().0)
    }

    /// Its name in contracts.
    pub fn address(&self) -> Address {
        self.id().address()
    }

    /// Signs a message, which must start with a label that no transaction starts with.
    pub fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.0.sign(message).0
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Account({})", self.address())
    }
}
