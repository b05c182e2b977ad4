//! The contract's totals.

use codec::{Decode, Encode};

use crate::{Address, Amount, LogHead};

/// What the contract holds apart from its listings, grants, orders and credits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Status {
    /// Who takes the fee. The operator has no other power.
    pub operator: Address,
    /// The Keccak-256 hash of the proving key that goes with the contract's verifying key.
    pub proving_key_hash: [u8; 32],
    /// How many listings there have been.
    pub listings: u64,
    /// How many grants there have been.
    pub grants: u64,
    /// How many orders there have been.
    pub orders: u64,
    /// The money held for open orders.
    pub escrowed: Amount,
    /// The money that waits to be withdrawn.
    pub credited: Amount,
    /// The end of the log.
    pub log: LogHead,
}
