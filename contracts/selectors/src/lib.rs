//! Gives ink! each message's selector from the Solidity interfaces.
//!
//! ink! has the compiler interpret Keccak some twenty times for each message, which takes ten minutes
//! for the market. Looking the selector up is quick, and a message that is in no interface does
//! not compile. This is no hash function: only the first four bytes of the result mean anything.
#![no_std]

use self::interfaces::{
    IFederation::IFederationCalls, IMarket::IMarketCalls, IMarket2::IMarket2Calls,
    IPallet::IPalletCalls,
};

mod interfaces {
    alloy_sol_types::sol!("../../crates/protocol/IFederation.sol");
    alloy_sol_types::sol!("../../crates/protocol/IMarket.sol");
    alloy_sol_types::sol!("../../crates/protocol/IMarket2.sol");
    alloy_sol_types::sol! {
        /// What ink! itself asks of `pallet-revive`'s precompiles.
        interface IPallet {
            function callerIsOrigin() external;
            function callerIsRoot() external;
            function clearStorage(uint32, bool, bytes) external;
            function containsStorage(uint32, bool, bytes) external;
            function execute(bytes, (uint64, uint64)) external;
            function hashBlake128(bytes) external;
            function hashBlake256(bytes) external;
            function minimumBalance() external;
            function ownCodeHash() external;
            function send(bytes, bytes) external;
            function takeStorage(uint32, bool, bytes) external;
            function toAccountId(address) external;
            function weighMessage(bytes) external;
        }
    }
}

/// The part of `keccak_const::Keccak256` that ink! calls.
#[derive(Default)]
pub struct Keccak256([u8; 4]);

impl Keccak256 {
    /// Has no selector yet.
    pub const fn new() -> Self {
        Self([0; 4])
    }

    /// Takes a message's whole signature.
    pub const fn update(self, signature: &[u8]) -> Self {
        if let Some(found) = find(signature, IMarketCalls::SIGNATURES, IMarketCalls::SELECTORS) {
            return Self(found);
        }
        if let Some(found) = find(signature, IMarket2Calls::SIGNATURES, IMarket2Calls::SELECTORS) {
            return Self(found);
        }
        if let Some(found) = find(signature, IPalletCalls::SIGNATURES, IPalletCalls::SELECTORS) {
            return Self(found);
        }
        let found = find(signature, IFederationCalls::SIGNATURES, IFederationCalls::SELECTORS);
        Self(found.expect("a message is in none of the Solidity interfaces"))
    }

    /// The selector, and then zeros.
    pub const fn finalize(self) -> [u8; 32] {
        let mut padded = [0; 32];
        padded.split_at_mut(4).0.copy_from_slice(&self.0);
        padded
    }
}

const fn find(
    wanted: &[u8],
    mut signatures: &[&str],
    mut selectors: &[[u8; 4]],
) -> Option<[u8; 4]> {
    while let ([signature, more @ ..], [selector, others @ ..]) = (signatures, selectors) {
        if are_equal(signature.as_bytes(), wanted) {
            return Some(*selector);
        }
        (signatures, selectors) = (more, others);
    }
    None
}

const fn are_equal(mut left: &[u8], mut right: &[u8]) -> bool {
    while let ([a, more @ ..], [b, others @ ..]) = (left, right) {
        if *a != *b {
            return false;
        }
        (left, right) = (more, others);
    }
    left.is_empty() && right.is_empty()
}
