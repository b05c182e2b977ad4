//! One deployment of the market contract, and sending any call to it.

use alloy_primitives::{B256, Bytes, keccak256};
use alloy_sol_types::{SolCall, SolValue};
use subxt::{dynamic, transactions::Payload};
use twinmarket_protocol::{Address, Amount, Event, VerifyingKey, abi};

use crate::{
    Account, AccountId, Chain, Error, View,
    log::Emitted,
    revive::{DryRun, event_fields},
};

/// The compiled contract, which `cargo xtask contracts` builds.
pub(crate) const CODE: &[u8] = include_bytes!("../../contracts/compiled/market.polkavm");

/// The market contract at one address on one chain.
#[derive(Clone)]
pub struct Market {
    chain: Chain,
    address: Address,
}

impl Market {
    /// Puts a new market on the chain, with `operator` to take its fees.
    pub async fn deploy(
        chain: &Chain,
        operator: &Account,
        verifying_key: &VerifyingKey,
        proving_key_hash: [u8; 32],
    ) -> Result<Self, Error> {
        let data = (Bytes::from(verifying_key.0), B256::from(proving_key_hash)).abi_encode_params();
        let block = chain.finalized().await?;
        let dry_run = DryRun::instantiate(&block, operator.id(), CODE, &data).await?;
        let (weight, deposit) = (dry_run.weight_limit(), dry_run.deposit_limit(&block)?);
        let arguments = (0_u128, weight, deposit, CODE, data, None::<[u8; 32]>);
        let call = dynamic::tx("Revive", "instantiate_with_code", arguments);
        chain.check_funds(&block, operator.id(), &call, deposit).await?;

        for event in chain.submit(operator, &call).await?.iter() {
            let fields = event_fields(&event.map_err(Error::chain)?, "Instantiated")?;
            if let Some((_deployer, address)) = fields as Option<(Address, Address)> {
                return Ok(Self { chain: chain.clone(), address });
            }
        }
        Err(Error::unreadable("deployment"))
    }

    /// The market at `address`, if one that this version understands is there.
    pub async fn at(chain: &Chain, address: Address) -> Result<Self, Error> {
        let market = Self { chain: chain.clone(), address };
        match market.view().await?.version().await? {
            Some(1..=abi::VERSION) => Ok(market),
            _ => Err(Error::UnknownContract(address)),
        }
    }

    /// The chain that it is on.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The contract's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// A hash that tells this market from every other, on any chain.
    pub fn id(&self) -> [u8; 32] {
        keccak256([&self.chain.genesis_hash()[..], &self.address.0].concat()).0
    }

    /// The contract's state at the latest finalized block.
    pub async fn view(&self) -> Result<View, Error> {
        Ok(View { market: self.clone(), block: self.chain.finalized().await? })
    }

    /// Dry-runs any call of the interface, sends it with `payment` if it would succeed, and gives
    /// the event that it logged.
    pub async fn send(
        &self,
        from: &Account,
        call: &impl SolCall,
        payment: Amount,
    ) -> Result<Event, Error> {
        let data = call.abi_encode();
        let (transaction, _) = self.prepare(from.id(), &data, payment).await?;
        let events = match self.chain.submit(from, &transaction).await {
            // Another call got in first. A failed transaction keeps no revert data, so a second
            // dry run is what names the refusal.
            Err(Error::Rejected(cause)) => {
                self.prepare(from.id(), &data, payment).await?;
                return Err(Error::Rejected(cause));
            }
            other => other?,
        };
        let logged = Emitted::among(events.iter(), self.address)?.pop();
        logged.map(|emitted| emitted.entry.event).ok_or_else(|| Error::unreadable("receipt"))
    }

    /// Dry-runs a call, and gives the most that it would cost in fees and deposit.
    pub(crate) async fn cost(
        &self,
        from: AccountId,
        call: &impl SolCall,
        payment: Amount,
    ) -> Result<Amount, Error> {
        Ok(self.prepare(from, &call.abi_encode(), payment).await?.1)
    }

    async fn prepare(
        &self,
        from: AccountId,
        data: &[u8],
        payment: Amount,
    ) -> Result<(impl Payload + use<>, Amount), Error> {
        let block = self.chain.finalized().await?;
        let value = self.chain.to_native_up(payment);
        let dry_run = match DryRun::call(&block, from, self.address, value, data).await {
            Err(Error::Rejected(cause)) => {
                // The pallet's words for an empty purse are obscure, so look for that first.
                let allowance = self.chain.to_native_up(Self::CALL_ALLOWANCE);
                self.chain.check_balance(&block, from, value.saturating_add(allowance)).await?;
                return Err(Error::Rejected(cause));
            }
            other => other?,
        };
        let (weight, deposit) = (dry_run.weight_limit(), dry_run.deposit_limit(&block)?);
        let arguments = (self.address.0, value, weight, deposit, data.to_vec());
        let transaction = dynamic::tx("Revive", "call", arguments);
        let outlay = value.saturating_add(deposit);
        let fee = self.chain.check_funds(&block, from, &transaction, outlay).await?;
        Ok((transaction, self.chain.to_amount(fee.saturating_add(dry_run.deposit()))))
    }

    /// More than any one call costs in fees and deposit on twinmarket's runtime: 0.02 tokens.
    pub const CALL_ALLOWANCE: Amount = Amount(Amount::TOKEN.0 / 50);
}
