//! Reports made from the documented format alone, so that a test can bend them.

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_aggregation::Scheme;
use twinmarket_node_client::Account;

use super::*;

/// Three people at the largest site, each with a norm of 1,024, less one.
pub const BOUND: i64 = 3 * 1_024 - 1;

pub struct Forger<'a> {
    consortium: &'a Consortium,
    round: u32,
    context: [u8; 32],
    keys: [[u8; 32]; 2],
}

impl<'a> Forger<'a> {
    pub async fn new(consortium: &'a Consortium, round: u32) -> Self {
        let (federation, open) = (consortium.federation().await, consortium.round(round).await);
        let fixed = (federation.plan, federation.keys, open.model_in, open.deadline);
        let named = (b"twinmarket round", consortium.world.federations.id(), ID, round, fixed);
        Self {
            consortium,
            round,
            context: keccak256(named.encode()).0,
            keys: federation.keys.map(Option::unwrap),
        }
    }

    /// Shares of `value` in every coordinate, proven within `bound` and bound to `sender`.
    pub fn body(&self, sender: &Account, value: i64, bound: i64) -> Vec<u8> {
        let (length, nonce) = (self.consortium.shape().parameter_count(), rand::random());
        let binding = (b"twinmarket report", self.context, sender.address()).encode();
        let scheme = Scheme::new(length, bound as u64).unwrap();
        let shares = scheme.split(&binding, &nonce, &vec![value; length]).unwrap();
        let sealed = [0, 1].map(|side| {
            twinmarket_mailbox::seal(&self.keys[side], &binding, &shares[side]).unwrap()
        });
        (nonce, sealed).encode()
    }

    /// A report in `sender`'s name, signed by `signer`.
    pub fn blob(&self, sender: &Account, signer: &Account, body: Vec<u8>) -> Vec<u8> {
        let message = (b"twinmarket training", 1_u8, 0_u8, self.context, keccak256(&body).0);
        (1_u8, self.context, sender.id().0, signer.sign(&message.encode()), body).encode()
    }

    pub async fn post(&self, blob: Vec<u8>) -> [u8; 32] {
        self.consortium
            .world
            .mailbox
            .put(&self.consortium.place(self.round, "reports"), blob)
            .await
            .unwrap()
    }

    pub async fn send(&self, sender: &Account, body: Vec<u8>) -> [u8; 32] {
        self.post(self.blob(sender, sender, body)).await
    }
}
