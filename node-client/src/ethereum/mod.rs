//! A chain through Ethereum JSON-RPC, with alloy.

mod block;
mod nonces;
mod submit;
mod transaction;
mod transport;

use std::sync::Arc;

use alloy_provider::{Provider, RootProvider};
use alloy_rpc_client::RpcClient;
use alloy_rpc_types_eth::{BlockNumberOrTag, Header};
use alloy_transport::{RpcError, TransportError};
use url::Url;

pub(crate) use self::{block::Block, transaction::sign};
use crate::{ChainId, Error, call::reverted, chain::Which};

/// An endpoint such as `pallet-revive-eth-rpc`.
pub(crate) struct Gateway {
    provider: RootProvider,
    pub id: ChainId,
    /// Whether the chain has twinmarket's `IChainFacts` precompile.
    pub has_facts: bool,
    in_flight: nonces::InFlight,
    /// Held from choosing a nonce until the endpoint has the transaction.
    signing: tokio::sync::Mutex<()>,
}

impl Gateway {
    /// `genesis` stands in if the chain cannot give its own.
    pub async fn connect(url: Url, genesis: Option<[u8; 32]>) -> Result<Self, Error> {
        let provider = RootProvider::new(RpcClient::new(transport::to(url), false));
        let ethereum = provider.get_chain_id().await.map_err(failed)?;
        // Until there is a block after it, the genesis does not know its own hash.
        if header(&provider, BlockNumberOrTag::Finalized).await?.number == 0 {
            return Err(Error::Chain("The chain has finalized no block yet. Try again.".into()));
        }
        let own = block::genesis_of(&provider).await?;
        let id = ChainId { genesis: own.or(genesis).ok_or(Error::UnnamedChain)?, ethereum };
        let (in_flight, signing) = Default::default();
        Ok(Self { provider, id, has_facts: own.is_some(), in_flight, signing })
    }

    pub async fn block(self: &Arc<Self>, which: Which) -> Result<Block, Error> {
        let number = match which {
            Which::Finalized => header(&self.provider, BlockNumberOrTag::Finalized).await?.number,
            Which::Best => self.provider.get_block_number().await.map_err(failed)?,
            Which::Number(number) => number,
        };
        Ok(Block { gateway: Arc::clone(self), number })
    }
}

async fn header(provider: &RootProvider, block: BlockNumberOrTag) -> Result<Header, Error> {
    let found = provider.get_block_by_number(block).await.map_err(failed)?;
    found.map(|block| block.header).ok_or_else(|| Error::unreadable("block"))
}

fn failed(error: TransportError) -> Error {
    match error {
        RpcError::ErrorResp(reply) => Error::chain(reply.message),
        RpcError::Transport(cause) => Error::Chain(cause.to_string()),
        _ => Error::unreadable("Ethereum JSON-RPC reply"),
    }
}

/// As [`failed`], for a dry run, which the contract or the pallet can also turn down.
fn turned_down(error: TransportError) -> Error {
    /// The pallet's words, which share their code with the endpoint's own failures.
    const REJECTIONS: [&str; 4] =
        ["failed to run contract", "insufficient funds", "Not enough gas", "allowed weight"];
    let Some(reply) = error.as_error_resp() else { return failed(error) };
    match reply.as_revert_data() {
        Some(data) => reverted(&data),
        None if REJECTIONS.iter().any(|words| reply.message.contains(words)) => {
            Error::Rejected(reply.message.to_string())
        }
        None => failed(error),
    }
}
