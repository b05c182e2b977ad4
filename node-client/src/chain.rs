//! A connection to a `pallet-revive` chain: its blocks, balances and transfers.

use std::sync::Arc;

use subxt_rpcs::RpcClientT;
use twinmarket_protocol::{Address, Amount};
use url::Url;

use crate::{
    Account, AccountId, ChainId, Error,
    block::Block,
    call::{Call, Estimate, Receipt},
    ethereum::{self, Gateway},
    substrate::{Node, Socket},
    which::Which,
};

/// A chain, read at its finalized blocks.
#[derive(Clone)]
pub struct Chain(Endpoint);

#[derive(Clone)]
enum Endpoint {
    Substrate(Arc<Node>),
    Ethereum(Arc<Gateway>),
}

impl Chain {
    /// Connects through any transport of a Substrate node's JSON-RPC.
    pub async fn connect(transport: impl RpcClientT) -> Result<Self, Error> {
        Ok(Self(Endpoint::Substrate(Node::connect(transport).await?.into())))
    }

    /// Connects to a Substrate node at a `ws://` or `wss://` URL, or to Ethereum JSON-RPC at an
    /// `http://` or `https://` one. If the connection breaks, the calls under way fail and the next
    /// one dials again.
    pub async fn dial(url: &str) -> Result<Self, Error> {
        Self::dial_as(url, None).await
    }

    /// As [`Self::dial`], and it must be this chain. Ethereum JSON-RPC shows the genesis of
    /// twinmarket's runtime only, so for any other it is taken from `id`.
    pub async fn dial_known(url: &str, id: ChainId) -> Result<Self, Error> {
        let chain = Self::dial_as(url, Some(id.genesis)).await?;
        if chain.id() == id { Ok(chain) } else { Err(Error::OtherChain) }
    }

    async fn dial_as(url: &str, genesis: Option<[u8; 32]>) -> Result<Self, Error> {
        match Url::parse(url) {
            Ok(url) if matches!(url.scheme(), "ws" | "wss") => {
                Self::connect(Socket::new(url)).await
            }
            Ok(url) if matches!(url.scheme(), "http" | "https") => {
                Ok(Self(Endpoint::Ethereum(Gateway::connect(url, genesis).await?.into())))
            }
            _ => {
                Err(Error::Chain("A chain's URL is ws://, wss://, http:// or https://HOST.".into()))
            }
        }
    }

    /// What this chain is known by.
    pub fn id(&self) -> ChainId {
        match &self.0 {
            Endpoint::Substrate(node) => node.id,
            Endpoint::Ethereum(gateway) => gateway.id,
        }
    }

    /// The hash that tells this chain from every other.
    pub fn genesis_hash(&self) -> [u8; 32] {
        self.id().genesis
    }

    /// What an address can spend.
    pub async fn balance(&self, address: Address) -> Result<Amount, Error> {
        self.finalized().await?.balance(address).await
    }

    /// What an account can spend, even if the chain has yet to map it to its address.
    pub async fn balance_of(&self, id: AccountId) -> Result<Amount, Error> {
        self.finalized().await?.balance_of(id).await
    }

    /// Checks that an account can spend this much.
    pub async fn check_can_pay(&self, payer: AccountId, amount: Amount) -> Result<(), Error> {
        self.finalized().await?.check_can_pay(payer, amount).await
    }

    /// Whether the account has ever held money or sent a transaction.
    pub async fn is_known(&self, id: AccountId) -> Result<bool, Error> {
        let block = self.finalized().await?;
        Ok(block.nonce(id).await? > 0 || block.balance_of(id).await? > Amount::ZERO)
    }

    /// The code at an address, which is empty for a person's account.
    pub async fn code(&self, address: Address) -> Result<Vec<u8>, Error> {
        self.finalized().await?.code(address).await
    }

    /// The account behind an address. One that the chain has not seen is taken to be Ethereum's.
    pub async fn account_of(&self, address: Address) -> Result<AccountId, Error> {
        self.finalized().await?.account_of(address).await
    }

    /// Sends money.
    pub async fn transfer(
        &self,
        from: &Account,
        to: AccountId,
        amount: Amount,
    ) -> Result<(), Error> {
        match self.node_for(from)? {
            Some(node) => node.transfer(from, to, amount).await,
            None => {
                self.send(from, Call::payment(self.address_of(to).await?, amount)).await.map(drop)
            }
        }
    }

    /// Sends all that an account has, less the fee, and closes it. An Ethereum account cannot be
    /// closed, and keeps the gas that it did not use.
    pub async fn sweep(&self, from: &Account, to: AccountId) -> Result<(), Error> {
        if let Some(node) = self.node_for(from)? {
            return node.sweep(from, to).await;
        }
        let (balance, address) = (self.balance_of(from.id()).await?, self.address_of(to).await?);
        let trial = self.prepare(from.id(), Call::payment(address, Amount(balance.0 / 2))).await?;
        // A little more, as a larger payment can be a longer transaction.
        let rest = balance.0.saturating_sub(trial.ceiling.0.saturating_add(trial.ceiling.0 / 16));
        self.send(from, Call::payment(address, Amount(rest))).await.map(drop)
    }

    /// The node that takes `sender`'s own kind of transaction, or `None` for an Ethereum account.
    fn node_for(&self, sender: &Account) -> Result<Option<&Node>, Error> {
        match &self.0 {
            _ if sender.id().is_ethereum() => Ok(None),
            Endpoint::Substrate(node) => Ok(Some(node)),
            Endpoint::Ethereum(_) => Err(Error::NeedsSubstrateNode),
        }
    }

    /// Money sent to the address of an account that is not mapped would not reach it.
    async fn address_of(&self, id: AccountId) -> Result<Address, Error> {
        let is_mapped = self.account_of(id.address()).await? == id;
        if is_mapped { Ok(id.address()) } else { Err(Error::Unmapped(id)) }
    }

    pub(crate) async fn prepare(&self, from: AccountId, call: Call<'_>) -> Result<Estimate, Error> {
        self.finalized().await?.prepare(from, call).await
    }

    /// Sends a call if its dry run succeeds, and waits until it has succeeded in a finalized block.
    pub(crate) async fn send(&self, from: &Account, call: Call<'_>) -> Result<Receipt, Error> {
        let block = match self.node_for(from)? {
            Some(node) => Block::Substrate(node.map(from).await?.into()),
            None => self.finalized().await?,
        };
        let limits = block.prepare(from.id(), call).await?.limits;
        let sent = match &self.0 {
            Endpoint::Substrate(node) => node.send(from, call, limits).await,
            Endpoint::Ethereum(gateway) => gateway.send(from, call, limits).await,
        };
        // Another call may have got in first. A failed transaction keeps no revert data, so a
        // second dry run is what names the refusal.
        if let Err(Error::Rejected(_)) = sent {
            self.prepare(from.id(), call).await?;
        }
        sent
    }

    pub(crate) async fn finalized(&self) -> Result<Block, Error> {
        self.block(Which::Finalized).await
    }

    pub(crate) async fn block(&self, which: Which) -> Result<Block, Error> {
        Ok(match &self.0 {
            Endpoint::Substrate(node) => Block::Substrate(node.block(which).await?.into()),
            Endpoint::Ethereum(gateway) => {
                Block::Ethereum(ethereum::Block::at(gateway, which).await?)
            }
        })
    }

    /// Whether [`Block::events_of`] gives the events of both kinds of transaction.
    pub(crate) fn shows_every_event(&self) -> bool {
        !matches!(&self.0, Endpoint::Ethereum(gateway) if !gateway.has_facts)
    }
}
