//! One deployment of the market contract, and sending any call to it.

use alloy_primitives::{B256, Bytes, keccak256};
use alloy_sol_types::{SolCall, SolValue};
use subxt::{dynamic, transactions::Payload};
use twinmarket_protocol::{Address, Amount, Event, VerifyingKey};

use crate::{
    Account, AccountId, Chain, Error, View,
    log::Emitted,
    revive::{DryRun, event_fields},
};

/// The compiled contract, which `cargo xtask contracts` builds.
const CODE: &[u8] = include_bytes!("../../contracts/compiled/market.polkavm");

/// The Keccak-256 hash of that code and of each earlier release's, one to a line.
const KNOWN_CODE: &str = include_str!("../../contracts/compiled/market.hashes");

fn is_known(code: &[u8]) -> bool {
    let hash = hex::encode(keccak256(code));
    KNOWN_CODE.lines().any(|line| line == hash)
}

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

    /// The market at `address`. Its code must be a release's, since every guarantee rests on that
    /// and a look-alike could keep the escrow.
    pub async fn at(chain: &Chain, address: Address) -> Result<Self, Error> {
        if !is_known(&chain.code(address).await?) {
            return Err(Error::UnknownContract(address));
        }
        Ok(Self { chain: chain.clone(), address })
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
                let needed = Amount(payment.0.saturating_add(Self::CALL_ALLOWANCE.0));
                self.chain.check_can_pay(from, needed).await?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bundled_code_is_known_and_a_changed_copy_is_not() {
        assert!(is_known(CODE), "add {:x} to contracts/compiled/market.hashes", keccak256(CODE));
        assert!(!is_known(&[CODE, &[0]].concat()));
    }
}
