//! Asking the market that this one succeeds.

use alloy_sol_types::SolCall;
use twinmarket_common::host;
use twinmarket_protocol::{
    Address, Listing, ListingId, Refusal,
    abi::IMarket::{getListingCall, statusCall, versionCall},
    require,
};

const WORD: usize = 32;
const LISTING_LEN: usize = 14 * WORD;

/// Checks that the caller is its operator, and that it has this registry of models. It must be of
/// the first generation, as a move would turn a monthly budget into the largest one for life.
pub fn check_may_succeed(predecessor: Address, federation: Address) -> Result<(), Refusal> {
    let version: Option<[u8; WORD]> = host::ask(predecessor, &versionCall::SELECTOR);
    require(version.is_some_and(|it| it.ends_with(&1_u32.to_be_bytes())), Refusal::NoPredecessor)?;
    // The status begins with the operator and the registry.
    let reply: [u8; 2 * WORD] =
        host::ask(predecessor, &statusCall::SELECTOR).ok_or(Refusal::NoPredecessor)?;
    let (operator, registry) = reply.split_at(WORD);
    require(operator.ends_with(&host::caller().0), Refusal::NotOperator)?;
    require(registry.ends_with(&federation.0), Refusal::NoPredecessor)
}

pub fn listing(predecessor: Address, id: ListingId) -> Result<Listing, Refusal> {
    require(predecessor != Address::ZERO, Refusal::NoPredecessor)?;
    let call = getListingCall { listing: id.0 }.abi_encode();
    let reply: [u8; LISTING_LEN] = host::ask(predecessor, &call).ok_or(Refusal::UnknownListing)?;
    getListingCall::abi_decode_returns(&reply).or(Err(Refusal::UnknownListing))?.try_into()
}
