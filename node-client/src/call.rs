//! A transaction and its outcome, in terms that both kinds of endpoint share.

use twinmarket_protocol::{Address, Amount, Entry, Refusal, abi::Logged};

use crate::Error;

/// More than any one call costs in fees and deposit on twinmarket's runtime.
pub(crate) const ALLOWANCE: Amount = Amount(Amount::TOKEN.0 / 50);

/// What a transaction is to do.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub target: Target<'a>,
    pub payment: Amount,
    pub data: &'a [u8],
}

#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    Existing(Address),
    /// A contract to make, from this code.
    New(&'a [u8]),
}

impl Call<'_> {
    pub fn payment(to: Address, payment: Amount) -> Self {
        Self { target: Target::Existing(to), payment, data: &[] }
    }
}

/// What a dry run says of a call that would succeed. Neither cost includes its payment.
pub(crate) struct Estimate {
    /// The most that it costs in fees and deposit as things stand.
    pub cost: Amount,
    /// What its limits allow it to take, which the payer must have.
    pub ceiling: Amount,
    pub limits: Limits,
}

/// What a transaction may use. Its sender's kind of account decides how that is stated.
#[derive(Clone, Copy)]
pub(crate) enum Limits {
    /// `value` is the call's payment, in the chain's own units like `deposit`.
    Substrate {
        ref_time: u64,
        proof_size: u64,
        deposit: u128,
        value: u128,
    },
    Ethereum(Gas),
}

#[derive(Clone, Copy)]
pub(crate) struct Gas {
    pub limit: u64,
    /// In the 18 decimals that contracts see.
    pub price: u128,
}

/// What a transaction did, once it is final.
#[derive(Default)]
pub(crate) struct Receipt {
    pub events: Vec<RawEvent>,
    pub created: Option<Address>,
}

/// A contract's event, with the first of its topics.
pub(crate) struct RawEvent {
    pub contract: Address,
    pub topic: [u8; 32],
    pub data: Vec<u8>,
}

impl RawEvent {
    pub fn entry<E: Logged>(&self) -> Result<Entry<E>, Error> {
        E::from_solidity(&self.topic, &self.data)
            .ok_or_else(|| Error::BrokenLog("an entry is not one of the contract's".into()))
    }
}

/// The error for a call that a contract reverted with `data`.
pub(crate) fn reverted(data: &[u8]) -> Error {
    let unnamed = || Error::Rejected("the contract could not read the call".into());
    Refusal::from_revert_data(data).map_or_else(unnamed, Error::Refused)
}
