//! The recovery phrases that keys come from.

use std::fmt;

use bip39::Mnemonic;
use rand::{RngCore, rngs::OsRng};
use zeroize::Zeroizing;

use crate::Error;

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
