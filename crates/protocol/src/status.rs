//! The contract's totals.

use codec::{Decode, Encode};

use crate::{Address, Amount, Circuit, Coded, LogHead};

/// The Keccak-256 hash of one kind of key, for each circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct KeyHashes(pub [[u8; 32]; 2]);

impl KeyHashes {
    /// The hash of this circuit's key.
    pub fn of(&self, circuit: Circuit) -> [u8; 32] {
        self.0[usize::from(circuit.code())]
    }
}

/// What the contract holds apart from its listings, grants, orders and credits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Status {
    /// Who takes the fee and registers buyers. The operator has no other power.
    pub operator: Address,
    /// The `federation` contract, whose registry names the models.
    pub federation: Address,
    /// The proving keys that go with the contract's verifying keys.
    pub proving_keys: KeyHashes,
    /// How many listings there have been.
    pub listings: u64,
    /// How many grants there have been.
    pub grants: u64,
    /// How many orders there have been.
    pub orders: u64,
    /// How many subscriptions there have been.
    pub subscriptions: u64,
    /// How many cohorts there have been.
    pub cohorts: u64,
    /// The money held for open orders, prepaid answers and cohorts.
    pub escrowed: Amount,
    /// The money that waits to be withdrawn.
    pub credited: Amount,
    /// The end of the log.
    pub log: LogHead,
}
