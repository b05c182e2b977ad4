//! The contracts' Solidity interfaces, and this crate's types in their terms.
//!
//! Every conversion from an interface checks what it is given, so a value of one of this crate's
//! types is valid whether it came from a caller of a contract or from a chain.

mod changes;
mod cohorts;
mod events;
mod federation;
mod figures;
mod listings;
mod orders;
mod settlements;
mod status;
mod subscriptions;
mod successor;
mod tables;
mod values;

use alloc::vec::Vec;

use alloy_sol_types::SolEvent;
pub use generated::{IFederation, IMarket, IMarket2};

use crate::Entry;

mod generated {
    alloy_sol_types::sol!("IFederation.sol");
    alloy_sol_types::sol!("IMarket.sol");
    alloy_sol_types::sol!("IMarket2.sol");
}

/// What `version()` returns in a contract that has [`IFederation`], or [`IMarket`] alone.
pub const VERSION: u32 = 1;
/// What it returns in a market that has [`IMarket2`] too.
pub const MARKET_VERSION: u32 = 2;

/// What a contract's log is made of.
pub trait Logged: Sized {
    /// The entry as a Solidity event: its one topic, and its data.
    fn into_solidity(entry: Entry<Self>) -> ([u8; 32], Vec<u8>);

    /// The entry that this Solidity event stands for, or `None` if it is no valid one.
    fn from_solidity(topic: &[u8; 32], data: &[u8]) -> Option<Entry<Self>>;
}

fn encoded<E: SolEvent>(event: E) -> ([u8; 32], Vec<u8>) {
    (E::SIGNATURE_HASH.0, event.encode_data())
}
