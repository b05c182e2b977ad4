//! Looking a model up in the `federation` contract.

use alloy_sol_types::SolCall;
use twinmarket_common::host;
use twinmarket_protocol::{
    Address, ModelQuery, Refusal, RegisteredModel, abi::IFederation::getModelCall, require,
};

/// The four words of a registry entry.
const ENTRY_LEN: usize = 4 * 32;

/// Checks that the query states its model as it is registered. An entry never changes, so the
/// order needs no second look.
pub fn check(federation: Address, query: &ModelQuery) -> Result<(), Refusal> {
    let call = getModelCall { model: query.model.0 }.abi_encode();
    let reply: [u8; ENTRY_LEN] = host::ask(federation, &call).ok_or(Refusal::UnknownModel)?;
    let entry = getModelCall::abi_decode_returns(&reply).map_err(|_| Refusal::UnknownModel)?;
    require(RegisteredModel::try_from(entry)?.terms == query.terms, Refusal::WrongModelTerms)
}
