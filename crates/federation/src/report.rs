//! A participant's one message in a round: two Prio3 shares, each sealed to its aggregator.

use codec::{Decode, DecodeAll, Encode};
use rand::{RngCore, rngs::OsRng};
use twinmarket_aggregation::{Checked, Scheme, Side};
use twinmarket_mailbox::{SecretKey, seal};
use twinmarket_node_client::Account;
use twinmarket_protocol::Address;
use zeroize::Zeroizing;

use crate::{
    Error,
    round::RoundOnChain,
    signed::{Kind, Signed},
};

#[derive(Encode, Decode)]
struct Body {
    nonce: [u8; 16],
    shares: [Vec<u8>; 2],
}

/// The shares are bound to their sender. Otherwise another member could sign a copy, and one
/// person would count twice against noise that is made for once.
pub(crate) fn binding(context: &[u8; 32], sender: Address) -> Vec<u8> {
    (b"twinmarket report", context, sender).encode()
}

pub(crate) fn longest(scheme: &Scheme) -> u64 {
    (2 * (scheme.largest_message() + SecretKey::OVERHEAD + Signed::OVERHEAD)) as u64
}

/// The signed blob that reports `values` in a round.
pub(crate) fn make(
    round: &RoundOnChain,
    scheme: &Scheme,
    sender: &Account,
    values: &[i64],
) -> Result<Vec<u8>, Error> {
    let body = shares(scheme, round.keys()?, &binding(&round.context, sender.address()), values)?;
    Ok(Signed::blob(Kind::Report, round.context, sender, body))
}

/// The two shares of `values`, each sealed to its aggregator's key.
pub(crate) fn shares(
    scheme: &Scheme,
    keys: [[u8; 32]; 2],
    binding: &[u8],
    values: &[i64],
) -> Result<Vec<u8>, Error> {
    let mut nonce = [0; 16];
    OsRng.fill_bytes(&mut nonce);
    let plain = scheme.split(binding, &nonce, values)?.map(Zeroizing::new);
    let sealed =
        |index: usize| seal(&keys[index], binding, &plain[index]).ok_or(Error::UnusableKey);
    Ok(Body { nonce, shares: [sealed(0)?, sealed(1)?] }.encode())
}

/// One aggregator's means to open and check its share of each report in a round.
pub(crate) struct Checker<'a> {
    pub scheme: &'a Scheme,
    pub index: usize,
    pub key: &'a SecretKey,
    /// Prio3's key, which participants must not know.
    pub verify_key: Zeroizing<[u8; 32]>,
}

impl Checker<'_> {
    pub fn check(&self, report: &Signed, sender: Address) -> Option<Checked> {
        self.check_shares(&report.body, &binding(&report.context, sender))
    }

    pub fn check_shares(&self, mut body: &[u8], binding: &[u8]) -> Option<Checked> {
        let Body { nonce, shares } = Body::decode_all(&mut body).ok()?;
        let share = self.key.open(binding, &shares[self.index])?;
        self.scheme.check(side(self.index), &self.verify_key, binding, &nonce, &share).ok()
    }
}

pub(crate) fn side(index: usize) -> Side {
    if index == 0 { Side::First } else { Side::Second }
}
