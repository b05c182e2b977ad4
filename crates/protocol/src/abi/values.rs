//! Addresses, hashes, windows and ε, to and from the interface's words.

use crate::{Address, Day, Epsilon, KeyHashes, Refusal, Scalar, Window};

impl From<Address> for alloy_primitives::Address {
    fn from(address: Address) -> Self {
        address.0.into()
    }
}

impl From<alloy_primitives::Address> for Address {
    fn from(address: alloy_primitives::Address) -> Self {
        Self(address.into())
    }
}

impl From<Scalar> for alloy_primitives::B256 {
    fn from(scalar: Scalar) -> Self {
        scalar.to_bytes().into()
    }
}

impl TryFrom<alloy_primitives::B256> for Scalar {
    type Error = Refusal;

    fn try_from(word: alloy_primitives::B256) -> Result<Self, Refusal> {
        Self::from_bytes(word.0)
    }
}

impl From<KeyHashes> for [alloy_primitives::B256; 2] {
    fn from(hashes: KeyHashes) -> Self {
        hashes.0.map(Into::into)
    }
}

impl From<[alloy_primitives::B256; 2]> for KeyHashes {
    fn from(words: [alloy_primitives::B256; 2]) -> Self {
        Self(words.map(Into::into))
    }
}

pub(super) fn window(first: u32, last: u32) -> Option<Window> {
    Window::new(Day::from_number(first)?, Day::from_number(last)?)
}

pub(super) fn epsilon(hundredths: u16) -> Result<Epsilon, Refusal> {
    Epsilon::from_hundredths(hundredths).ok_or(Refusal::InvalidEpsilon)
}
