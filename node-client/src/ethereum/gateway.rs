//! The connection to an Ethereum endpoint.

use alloy_provider::{Provider, RootProvider};
use alloy_rpc_client::RpcClient;
use alloy_rpc_types_eth::{BlockNumberOrTag, Header};
use url::Url;

use super::{facts::genesis_of, failure::failed, nonces, transport};
use crate::{ChainId, Error};

/// An endpoint such as `pallet-revive-eth-rpc`.
pub(crate) struct Gateway {
    pub(super) provider: RootProvider,
    pub id: ChainId,
    /// Whether the chain has twinmarket's `IChainFacts` precompile.
    pub has_facts: bool,
    pub(super) in_flight: nonces::InFlight,
    /// Held from choosing a nonce until the endpoint has the transaction.
    pub(super) signing: tokio::sync::Mutex<()>,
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
        let own = genesis_of(&provider).await?;
        let id = ChainId { genesis: own.or(genesis).ok_or(Error::UnnamedChain)?, ethereum };
        let (in_flight, signing) = Default::default();
        Ok(Self { provider, id, has_facts: own.is_some(), in_flight, signing })
    }
}

pub(super) async fn header(
    provider: &RootProvider,
    block: BlockNumberOrTag,
) -> Result<Header, Error> {
    let found = provider.get_block_by_number(block).await.map_err(failed)?;
    found.map(|block| block.header).ok_or_else(|| Error::unreadable("block"))
}
