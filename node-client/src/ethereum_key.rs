//! The secp256k1 key of an Ethereum account.

use alloy_primitives::{B256, Signature, eip191_hash_message};
use subxt_signer::eth::{DerivationPath, Keypair};
use twinmarket_protocol::Address;
use zeroize::Zeroizing;

use crate::{Error, Phrase, phrase::invalid_phrase};

/// An Ethereum account's secret key. It does not print.
#[derive(Clone)]
pub struct EthereumKey(Keypair);

impl EthereumKey {
    /// The first account that Ethereum wallets derive from this phrase, at `m/44'/60'/0'/0/0`.
    pub fn from_phrase(phrase: &Phrase) -> Result<Self, Error> {
        let derived = Keypair::from_phrase(&phrase.0, None, DerivationPath::eth(0, 0));
        derived.map(Self).map_err(invalid_phrase)
    }

    /// The key with this secret, unless it is zero or past the curve's order.
    pub(crate) fn from_secret(secret: &[u8; 32]) -> Option<Self> {
        Keypair::from_secret_key(*secret).ok().map(Self)
    }

    pub(crate) fn secret(&self) -> Zeroizing<[u8; 32]> {
        Zeroizing::new(self.0.secret_key())
    }

    pub(crate) fn address(&self) -> Address {
        Address(self.0.public_key().to_account_id().0)
    }

    pub(crate) fn sign_hash(&self, hash: B256) -> Signature {
        let [scalars @ .., recovery] = self.0.sign_prehashed(&hash.0).0;
        Signature::from_bytes_and_parity(&scalars, recovery == 1)
    }

    /// As `personal_sign` does (EIP-191), in the 64 bytes of ERC-2098.
    pub(crate) fn sign_message(&self, message: &[u8]) -> [u8; 64] {
        self.sign_hash(eip191_hash_message(message)).as_erc2098()
    }
}
