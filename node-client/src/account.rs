//! Signing keys, their public names, and the phrases that they come from.

use std::fmt;

use alloy_primitives::keccak256;
use bip39::Mnemonic;
use rand::{RngCore, rngs::OsRng};
use subxt::utils::AccountId32;
use subxt_signer::sr25519::{self, Keypair, PublicKey, Signature};
use twinmarket_protocol::Address;
use zeroize::Zeroizing;

use crate::{Error, EthereumKey, ethereum_key};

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
            return ethereum_key::verifies(self.address(), message, signature);
        }
        sr25519::verify(&Signature(*signature), message, &PublicKey(self.0))
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        AccountId32(self.0).fmt(f)
    }
}

/// A BIP-39 recovery phrase in English. It does not print, and is wiped when dropped.
pub struct Phrase(pub(crate) Mnemonic);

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
pub(crate) fn invalid_phrase(cause: impl fmt::Display) -> Error {
    Error::InvalidPhrase(cause.to_string())
}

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
            Key::Ethereum(key) => {
                let mut id = [0; 32];
                id[..20].copy_from_slice(&key.address().0);
                id[20..].copy_from_slice(&ETHEREUM_PADDING);
                AccountId(id)
            }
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
