//! A chain through a Substrate node's JSON-RPC, with subxt.

mod block;
mod revive;
mod socket;
mod submit;

use std::sync::Arc;

use subxt::{
    OnlineClient, PolkadotConfig,
    backend::LegacyBackend,
    dynamic,
    utils::{AccountId32, H256, MultiAddress},
};
use subxt_rpcs::{RpcClient, RpcClientT, rpc_params};
use twinmarket_protocol::{Address, Amount};

use self::revive::{Arguments, receipt_of};
pub(crate) use self::{block::Block, socket::Socket, submit::LIFETIME_BLOCKS};
use crate::{
    Account, AccountId, ChainId, Error,
    call::{Call, Limits, Receipt},
    chain::Which,
    ethereum::sign,
};

pub(crate) struct Node {
    client: OnlineClient<PolkadotConfig>,
    rpc: RpcClient,
    pub id: ChainId,
    /// Held from reading a nonce until the node has the transaction.
    signing: tokio::sync::Mutex<()>,
    /// Held while an account is being mapped, which can be done only once.
    mapping: tokio::sync::Mutex<()>,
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

    pub async fn transfer(
        &self,
        from: &Account,
        to: AccountId,
        amount: Amount,
    ) -> Result<(), Error> {
        let block = self.block(Which::Finalized).await?;
        let value = block.to_native_up(amount);
        if block.to_amount(value) != amount {
            return Err(Error::AmountTooFine(block.to_amount(1)));
        }
        let minimum = block.existential_deposit()?;
        if value < minimum && !block.exists(to).await? {
            let minimum = block.to_amount(minimum);
            return Err(Error::Rejected(format!("a new account must be sent at least {minimum}")));
        }
        let call = dynamic::tx("Balances", "transfer_keep_alive", (destination(to), value));
        let needed = block.to_amount(block.fee_of(from.id(), &call).await?.saturating_add(value));
        Error::unless_covered(from.id(), block.balance_of(from.id()).await?, needed)?;
        self.submit_signed(from, &call).await.map(drop)
    }

    pub async fn sweep(&self, from: &Account, to: AccountId) -> Result<(), Error> {
        let call = dynamic::tx("Balances", "transfer_all", (destination(to), false));
        self.submit_signed(from, &call).await.map(drop)
    }

    /// Has the chain note the account behind its address, where that is not automatic. Until then
    /// the account can call no contract.
    pub async fn map(&self, account: &Account) -> Result<(), Error> {
        let is_mapped = async || self.block(Which::Finalized).await?.is_mapped(account.id()).await;
        if is_mapped().await? {
            return Ok(());
        }
        let _turn = self.mapping.lock().await;
        if !is_mapped().await? {
            let (block, id) = (self.block(Which::Finalized).await?, account.id());
            let call = dynamic::tx("Revive", "map_account", ());
            let cost = block.fee_of(id, &call).await?.saturating_add(block.mapping_deposit()?);
            Error::unless_covered(id, block.balance_of(id).await?, block.to_amount(cost))?;
            self.submit_signed(account, &call).await?;
        }
        Ok(())
    }

    pub async fn send(
        &self,
        from: &Account,
        call: Call<'_>,
        limits: Limits,
    ) -> Result<Receipt, Error> {
        let events = match limits {
            Limits::Substrate { ref_time, proof_size, deposit } => {
                let value = self.block(Which::Finalized).await?.to_native_up(call.payment);
                let arguments = Arguments { call, value, weight: (ref_time, proof_size), deposit };
                self.submit_signed(from, &arguments.into_transaction()).await?
            }
            Limits::Ethereum(gas) => {
                let sign = |nonce| sign(from, self.id.ethereum, nonce, call, gas);
                self.submit_ethereum(from.id(), sign).await?
            }
        };
        receipt_of(events.iter())
    }
}

fn destination(id: AccountId) -> MultiAddress<AccountId32, ()> {
    MultiAddress::Id(AccountId32(id.0))
}
