//! The connection to a node, and finding its blocks.

use std::sync::Arc;

use subxt::{OnlineClient, PolkadotConfig, backend::LegacyBackend, utils::H256};
use subxt_rpcs::{RpcClient, RpcClientT, rpc_params};
use twinmarket_protocol::Address;

use super::block::Block;
use crate::{AccountId, ChainId, Error, which::Which};

pub(crate) struct Node {
    client: OnlineClient<PolkadotConfig>,
    pub(super) rpc: RpcClient,
    pub id: ChainId,
    /// Held from reading a nonce until the node has the transaction.
    pub(super) signing: tokio::sync::Mutex<()>,
    /// Held while an account is being mapped, which can be done only once.
    pub(super) mapping: tokio::sync::Mutex<()>,
}

impl Node {
    pub async fn connect(transport: impl RpcClientT) -> Result<Self, Error> {
        let rpc = RpcClient::new(transport);
        let backend = LegacyBackend::builder().build(rpc.clone());
        let client = OnlineClient::from_backend(Arc::new(backend)).await.map_err(Error::chain)?;
        let block = Block::new(client.at_current_block().await.map_err(Error::chain)?)?;

        let sample = AccountId([1; 32]);
        if block.runtime_call::<Address>("ReviveApi_address", sample.0).await? != sample.address() {
            return Err(Error::Chain(
                "This chain derives addresses from accounts in a way that twinmarket does not know."
                    .into(),
            ));
        }
        let ethereum = block.constant("Revive", "ChainId")?;
        let id = ChainId { genesis: client.genesis_hash().0, ethereum };
        Ok(Self { client, rpc, id, signing: Default::default(), mapping: Default::default() })
    }

    pub async fn block(&self, which: Which) -> Result<Block, Error> {
        let block = match which {
            Which::Finalized => self.client.at_current_block().await,
            Which::Number(number) => self.client.at_block(number).await,
            Which::Best => {
                let asked = self.rpc.request::<H256>("chain_getBlockHash", rpc_params![]);
                self.client.at_block(asked.await.map_err(Error::chain)?).await
            }
        };
        Block::new(block.map_err(Error::chain)?)
    }
}
