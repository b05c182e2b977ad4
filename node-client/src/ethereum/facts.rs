//! Read-only calls, and the precompile with which twinmarket's runtime answers what Ethereum cannot.

use alloy_primitives::address;
use alloy_provider::{Provider, RootProvider};
use alloy_rpc_types_eth::{BlockId, TransactionRequest};
use alloy_sol_types::{SolCall, sol};
use twinmarket_protocol::Address;

use super::failure::turned_down;
use crate::Error;

sol!("../crates/protocol/IChainFacts.sol");

pub(super) const FACTS: Address =
    Address(address!("0x0000000000000000000000000000000074770000").0.0);

/// `None` on a chain without the precompile, where a call to its address gives nothing.
pub(super) async fn genesis_of(provider: &RootProvider) -> Result<Option<[u8; 32]>, Error> {
    let data = IChainFacts::genesisHashCall {}.abi_encode();
    Ok(read_at(provider, BlockId::finalized(), FACTS, &data).await?.try_into().ok())
}

pub(super) async fn read_at(
    provider: &RootProvider,
    block: BlockId,
    contract: Address,
    data: &[u8],
) -> Result<Vec<u8>, Error> {
    let request = TransactionRequest::default().to(contract.into()).input(data.to_vec().into());
    Ok(provider.call(request).block(block).await.map_err(turned_down)?.into())
}
