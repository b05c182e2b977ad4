//! A locked answer on its way to the buyer: sealed with HPKE (RFC 9180), then signed.
//!
//! The signature is on the outside so that the relayer, too, can tell its own envelope from a
//! forged one. Both layers cover the market and the order, so neither fits any other.
//!
//! An envelope is the SCALE encoding of its version, an HPKE encapsulated key and ciphertext
//! (X25519, HKDF-SHA256, ChaCha20-Poly1305), the relayer's public key and its signature.

use codec::{Decode, DecodeAll, Encode};
use twinmarket_mailbox::{Mailbox, SecretKey, seal};
use twinmarket_node_client::{Account, AccountId, Market};
use twinmarket_proofs::LockedAnswer;
use twinmarket_protocol::{Address, OrderId};

use crate::Error;

const FORMAT_VERSION: u8 = 1;
const LABEL: &[u8] = b"twinmarket envelope";
const MAX_LEN: u64 = 1024;
const MOST_BLOBS: usize = 256;

#[derive(Encode, Decode)]
pub struct Envelope {
    version: u8,
    sealed: Vec<u8>,
    signer: [u8; 32],
    signature: [u8; 64],
}

/// Where one order's envelopes go.
pub struct Slot {
    market: [u8; 32],
    order: OrderId,
}

impl Slot {
    pub fn new(market: &Market, order: OrderId) -> Self {
        Self { market: market.id(), order }
    }

    /// `None` if `recipient` is not a usable public key.
    pub fn seal(
        &self,
        answer: &LockedAnswer,
        recipient: &[u8; 32],
        relayer: &Account,
    ) -> Option<Envelope> {
        let mut envelope = Envelope {
            version: FORMAT_VERSION,
            sealed: seal(recipient, &self.context(), &answer.to_bytes())?,
            signer: relayer.id().0,
            signature: [0; 64],
        };
        envelope.signature = relayer.sign(&self.signed_bytes(&envelope));
        Some(envelope)
    }

    pub fn open(&self, envelope: &Envelope, key: &SecretKey) -> Option<LockedAnswer> {
        LockedAnswer::from_bytes(&key.open(&self.context(), &envelope.sealed)?).ok()
    }

    pub async fn post(&self, mailbox: &Mailbox, envelope: &Envelope) -> Result<(), Error> {
        Ok(mailbox.put(&self.place(), envelope.encode()).await.map(drop)?)
    }

    /// The envelopes that `relayer` signed for this order, and how many other blobs were there.
    pub async fn signed_by(
        &self,
        mailbox: &Mailbox,
        relayer: Address,
    ) -> Result<(Vec<Envelope>, usize), Error> {
        let place = self.place();
        let mut genuine = Vec::new();
        let names = mailbox.names(&place, MOST_BLOBS).await?;
        for &name in &names.hashes {
            let blob = mailbox.get(&place, name, MAX_LEN).await?;
            genuine.extend(blob.and_then(|blob| self.verified(&blob, relayer)));
        }
        let skipped = names.strays + names.hashes.len() - genuine.len();
        Ok((genuine, skipped))
    }

    fn verified(&self, mut blob: &[u8], relayer: Address) -> Option<Envelope> {
        Envelope::decode_all(&mut blob).ok().filter(|envelope| {
            let signer = AccountId(envelope.signer);
            envelope.version == FORMAT_VERSION
                && signer.address() == relayer
                && signer.verifies(&self.signed_bytes(envelope), &envelope.signature)
        })
    }

    fn place(&self) -> String {
        format!("answers/{}/{}", hex::encode(self.market), self.order)
    }

    fn context(&self) -> Vec<u8> {
        [LABEL, &(FORMAT_VERSION, self.market, self.order).encode()].concat()
    }

    fn signed_bytes(&self, envelope: &Envelope) -> Vec<u8> {
        [&self.context()[..], &envelope.sealed].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sealed() -> (Slot, Envelope, SecretKey, Account) {
        let slot = Slot { market: [1; 32], order: OrderId(7) };
        let (key, relayer) = (SecretKey::generate(), Account::from_seed(&[2; 32]));
        let answer = LockedAnswer::from_bytes(&[3; 96]).unwrap();
        let envelope = slot.seal(&answer, &key.public(), &relayer).unwrap();
        (slot, envelope, key, relayer)
    }

    #[test]
    fn only_the_buyers_key_opens_it() {
        let (slot, envelope, key, _) = sealed();
        assert_eq!(slot.open(&envelope, &key).unwrap().to_bytes(), [3; 96]);
        assert!(slot.open(&envelope, &SecretKey::generate()).is_none());
    }

    #[test]
    fn it_fits_no_other_order_market_or_relayer() {
        let (slot, envelope, key, relayer) = sealed();
        let blob = envelope.encode();
        assert!(slot.verified(&blob, relayer.address()).is_some());
        assert!(slot.verified(&blob, Address([9; 20])).is_none());
        for other in [Slot { order: OrderId(8), ..slot }, Slot { market: [9; 32], ..slot }] {
            assert!(other.verified(&blob, relayer.address()).is_none());
            assert!(other.open(&envelope, &key).is_none());
        }
    }

    #[test]
    fn any_changed_or_missing_byte_is_noticed() {
        let (slot, envelope, _, relayer) = sealed();
        let blob = envelope.encode();
        for index in 0..blob.len() {
            let mut changed = blob.clone();
            changed[index] ^= 1;
            assert!(slot.verified(&changed, relayer.address()).is_none(), "byte {index}");
            assert!(slot.verified(&blob[..index], relayer.address()).is_none());
        }
    }

    #[test]
    fn a_key_that_would_make_the_secret_public_is_refused() {
        let (slot, _, _, relayer) = sealed();
        let answer = LockedAnswer::from_bytes(&[3; 96]).unwrap();
        assert!(slot.seal(&answer, &[0; 32], &relayer).is_none());
    }
}
