//! One deployment of the market contract, and sending any call to it.

use alloy_primitives::{B256, Bytes};
use alloy_sol_types::{SolCall, SolValue};
use twinmarket_protocol::{Address, Amount, Event, Generation, KeyHashes, VerifyingKey};

use crate::{
    Account, Chain, Error, Federations, View,
    block::Block,
    call,
    contract::{Code, Contract},
    which::Which,
};

/// The market contract at one address on one chain.
#[derive(Clone)]
pub struct Market(pub(crate) Contract, Generation);

impl Market {
    /// More than any one call costs in fees and deposit on twinmarket's runtime: 0.02 tokens.
    pub const CALL_ALLOWANCE: Amount = call::ALLOWANCE;

    /// Puts a market of the first generation beside `federations`, with `operator` to take its
    /// fees. The keys are that generation's, in the order of the circuits' codes.
    pub async fn deploy(
        federations: &Federations,
        operator: &Account,
        verifying_keys: [VerifyingKey; 2],
        proving_keys: KeyHashes,
    ) -> Result<Self, Error> {
        let data = arguments(federations, verifying_keys, proving_keys).abi_encode_params();
        let contract = Contract::deploy(federations.chain(), operator, &Code::FIRST_MARKET, data);
        Ok(Self(contract.await?, Generation::First))
    }

    /// As [`Self::deploy`], for the second generation. A `predecessor` must be `operator`'s market,
    /// with the same `federations`.
    pub async fn deploy_second(
        federations: &Federations,
        operator: &Account,
        verifying_keys: [VerifyingKey; 2],
        proving_keys: KeyHashes,
        predecessor: Option<Address>,
    ) -> Result<Self, Error> {
        let (registry, aggregate, model, hashes) =
            arguments(federations, verifying_keys, proving_keys);
        let predecessor = alloy_primitives::Address::from(predecessor.unwrap_or(Address::ZERO));
        let data = (registry, aggregate, model, hashes, predecessor).abi_encode_params();
        let contract = Contract::deploy(federations.chain(), operator, &Code::MARKET, data);
        Ok(Self(contract.await?, Generation::Second))
    }

    /// The market at `address`, if its code is a release's.
    pub async fn at(chain: &Chain, address: Address) -> Result<Self, Error> {
        let found = chain.code(address).await?;
        let (code, generation) = if Code::MARKET.recognises(&found) {
            (Code::MARKET, Generation::Second)
        } else {
            (Code::FIRST_MARKET, Generation::First)
        };
        Ok(Self(Contract::running(chain, address, &found, &code)?, generation))
    }

    /// Which contract and circuits it has.
    pub fn generation(&self) -> Generation {
        self.1
    }

    /// Fails on a market of the first generation, saying that `feature` needs a newer one.
    pub fn check_has(&self, feature: impl ToString) -> Result<(), Error> {
        match self.generation() {
            Generation::First => Err(Error::NeedsNewerMarket(feature.to_string())),
            _ => Ok(()),
        }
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
        Ok(self.view_at(self.chain().finalized().await?))
    }

    /// The contract's state at the newest block, which may yet be undone. It can give a reason to
    /// hold back, and never one to act.
    pub async fn unfinalized_view(&self) -> Result<View, Error> {
        Ok(self.view_at(self.chain().block(Which::Best).await?))
    }

    fn view_at(&self, block: Block) -> View {
        View { contract: self.0.clone(), generation: self.generation(), block }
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

/// What both generations' constructors begin with.
fn arguments(
    federations: &Federations,
    verifying_keys: [VerifyingKey; 2],
    proving_keys: KeyHashes,
) -> (alloy_primitives::Address, Bytes, Bytes, [B256; 2]) {
    let [aggregate, model] = verifying_keys.map(|key| Bytes::from(key.0));
    (federations.address().into(), aggregate, model, proving_keys.into())
}
