//! Looking a model up in the `federation` contract.

use alloy_sol_types::SolCall;
use twinmarket_common::host;
use twinmarket_protocol::{
    Address, ModelId, ModelTerms, Refusal, RegisteredModel, abi::IFederation::getModelCall,
};

/// The four words of a registry entry.
const ENTRY_LEN: usize = 4 * 32;

/// A model's terms as they are registered.
pub fn terms_of(federation: Address, model: ModelId) -> Result<ModelTerms, Refusal> {
    let call = getModelCall { model: model.0 }.abi_encode();
    let reply: [u8; ENTRY_LEN] = host::ask(federation, &call).ok_or(Refusal::UnknownModel)?;
    let entry = getModelCall::abi_decode_returns(&reply).map_err(|_| Refusal::UnknownModel)?;
    Ok(RegisteredModel::try_from(entry)?.terms)
}
