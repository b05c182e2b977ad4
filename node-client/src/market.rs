//! One deployment of the market contract, and sending any call to it.

use alloy_primitives::{B256, Bytes};
use alloy_sol_types::{SolCall, SolValue};
use twinmarket_protocol::{Address, Amount, Event, KeyHashes, VerifyingKey};

use crate::{
    Account, Chain, Error, Federations, View, call,
    contract::{Code, Contract},
    which::Which,
};

/// The market contract at one address on one chain.
#[derive(Clone)]
pub struct Market(pub(crate) Contract);

impl Market {
    /// More than any one call costs in fees and deposit on twinmarket's runtime: 0.02 tokens.
    pub const CALL_ALLOWANCE: Amount = call::ALLOWANCE;

    /// Puts a new market beside `federations`, with `operator` to take its fees. The keys are in
    /// the order of the circuits' codes.
    pub async fn deploy(
        federations: &Federations,
        operator: &Account,
        verifying_keys: [VerifyingKey; 2],
        proving_keys: KeyHashes,
    ) -> Result<Self, Error> {
        let registry = alloy_primitives::Address::from(federations.address());
        let [aggregate, model] = verifying_keys.map(|key| Bytes::from(key.0));
        let data =
            (registry, aggregate, model, <[B256; 2]>::from(proving_keys)).abi_encode_params();
        Contract::deploy(federations.chain(), operator, &Code::MARKET, data).await.map(Self)
    }

    /// The market at `address`, if its code is a release's.
    pub async fn at(chain: &Chain, address: Address) -> Result<Self, Error> {
        Contract::at(chain, address, &Code::MARKET).await.map(Self)
    }

    /// The chain that it is on.
    pub fn chain(&self) -> &Chain {
        &self.0.chain
    }

    /// The contract's address.
    pub fn address(&self) -> Address {
        self.0.address
    }

    /// A hash that tells this market from every other, on any chain.
    pub fn id(&self) -> [u8; 32] {
        self.0.id()
    }

    /// The contract's state at the latest finalized block.
    pub async fn view(&self) -> Result<View, Error> {
        Ok(View { contract: self.0.clone(), block: self.chain().finalized().await? })
    }

    /// The contract's state at the newest block, which may yet be undone. It can give a reason to
    /// hold back, and never one to act.
    pub async fn unfinalized_view(&self) -> Result<View, Error> {
        Ok(View { contract: self.0.clone(), block: self.chain().block(Which::Best).await? })
    }

    /// The contract whose registry names this market's models.
    pub async fn federations(&self) -> Result<Federations, Error> {
        Federations::at(self.chain(), self.view().await?.status().await?.federation).await
    }

    /// Dry-runs any call of the interface, sends it with `payment` if it would succeed, and gives
    /// the event that it logged.
    pub async fn send(
        &self,
        from: &Account,
        call: &impl SolCall,
        payment: Amount,
    ) -> Result<Event, Error> {
        self.0.send(from, &call.abi_encode(), payment).await
    }
}
