//! One deployment of the federation contract: acting in it, and reading it.

use twinmarket_protocol::{
    Address, Amount, FederationId, LogHead, ModelId, RegisteredModel, Timestamp,
    abi::IFederation as sol,
    federation::{Action, Change, Federation, Member, Plan, Round, Totals},
};

use crate::{
    Account, Chain, Error, Log,
    block::Block,
    contract::{Code, Contract},
};

/// The federation contract at one address on one chain.
#[derive(Clone)]
pub struct Federations(Contract);

impl Federations {
    /// Puts a new one on the chain. The deployer gains no power over it.
    pub async fn deploy(chain: &Chain, deployer: &Account) -> Result<Self, Error> {
        Contract::deploy(chain, deployer, &Code::FEDERATION, Vec::new()).await.map(Self)
    }

    /// The one at `address`, if its code is a release's.
    pub async fn at(chain: &Chain, address: Address) -> Result<Self, Error> {
        Contract::at(chain, address, &Code::FEDERATION).await.map(Self)
    }

    /// The chain that it is on.
    pub fn chain(&self) -> &Chain {
        &self.0.chain
    }

    /// The contract's address.
    pub fn address(&self) -> Address {
        self.0.address
    }

    /// A hash that tells this contract from every other, on any chain.
    pub fn id(&self) -> [u8; 32] {
        self.0.id()
    }

    /// The contract's state at the latest finalized block.
    pub async fn view(&self) -> Result<FederationsView, Error> {
        Ok(FederationsView { contract: self.0.clone(), block: self.chain().finalized().await? })
    }

    /// Starts a federation from the model with this hash.
    pub async fn create(
        &self,
        coordinator: &Account,
        plan: Plan,
        model: [u8; 32],
    ) -> Result<FederationId, Error> {
        let change = self.send(coordinator, FederationId(0), Action::Create { plan, model });
        Ok(change.await?.federation)
    }

    /// Takes an action in a federation.
    pub async fn act(&self, from: &Account, id: FederationId, action: Action) -> Result<(), Error> {
        self.send(from, id, action).await.map(drop)
    }

    async fn send(
        &self,
        from: &Account,
        id: FederationId,
        action: Action,
    ) -> Result<Change, Error> {
        self.0.send(from, &action.to_call(id), Amount::ZERO).await
    }
}

/// The federation contract's state at one finalized block.
pub struct FederationsView {
    contract: Contract,
    block: Block,
}

impl FederationsView {
    /// The number of that block.
    pub fn block_number(&self) -> u64 {
        self.block.number()
    }

    /// The time by which the contract judges deadlines.
    pub async fn clock(&self) -> Result<Timestamp, Error> {
        self.contract.read(&self.block, sol::clockCall {}).await.map(Timestamp)
    }

    /// The counts and the end of the log.
    pub async fn totals(&self) -> Result<Totals, Error> {
        self.contract.read(&self.block, sol::totalsCall {}).await.map(Totals::from)
    }

    /// A federation.
    pub async fn federation(&self, id: FederationId) -> Result<Federation, Error> {
        let raw = self.contract.read(&self.block, sol::getFederationCall { federation: id.0 });
        raw.await?.try_into().map_err(|_| Error::unreadable("federation"))
    }

    /// An account's standing in a federation.
    pub async fn member(&self, id: FederationId, account: Address) -> Result<Member, Error> {
        let call = sol::getMemberCall { federation: id.0, account: account.into() };
        self.contract.read(&self.block, call).await.map(Member::from)
    }

    /// A round.
    pub async fn round(&self, id: FederationId, round: u32) -> Result<Round, Error> {
        let raw = self.contract.read(&self.block, sol::getRoundCall { federation: id.0, round });
        raw.await?.try_into().map_err(|_| Error::unreadable("round"))
    }

    /// A model in the registry.
    pub async fn model(&self, id: ModelId) -> Result<RegisteredModel, Error> {
        let raw = self.contract.read(&self.block, sol::getModelCall { model: id.0 });
        raw.await?.try_into().map_err(|_| Error::unreadable("model"))
    }

    /// The entries after `start`, checked as [`View::log_since`](crate::View::log_since) checks.
    pub async fn log_since(&self, start: LogHead) -> Result<Log<Change>, Error> {
        self.contract.log_between(start, self.totals().await?.log).await
    }
}
