//! The contract's Solidity interface, and this crate's types in its terms.
//!
//! Every conversion from the interface checks what it is given, so a value of one of this crate's
//! types is valid whether it came from a caller of the contract or from a chain.

mod events;
mod records;

pub use generated::IMarket;

mod generated {
    alloy_sol_types::sol!("IMarket.sol");
}

/// The version of the interface and of the contract's storage, which `version()` returns.
pub const VERSION: u32 = 1;
