//! What the client does with any of its contracts: deploy, recognise, call and read.

use alloy_primitives::keccak256;
use alloy_sol_types::SolCall;
use subxt::{dynamic, transactions::Payload};
use twinmarket_protocol::{Address, Amount, abi::Logged};

use crate::{
    Account, AccountId, Chain, Error, Market,
    chain::Block,
    log::Emitted,
    revive::{DryRun, event_fields},
};

/// A compiled contract, which `cargo xtask contracts` builds.
pub(crate) struct Code {
    name: &'static str,
    bytes: &'static [u8],
    /// The Keccak-256 hash of those bytes and of each earlier release's, one to a line.
    known: &'static str,
}

impl Code {
    pub const MARKET: Self = Self {
        name: "market",
        bytes: include_bytes!("../../contracts/compiled/market.polkavm"),
        known: include_str!("../../contracts/compiled/market.hashes"),
    };
    pub const FEDERATION: Self = Self {
        name: "federation",
        bytes: include_bytes!("../../contracts/compiled/federation.polkavm"),
        known: include_str!("../../contracts/compiled/federation.hashes"),
    };

    fn recognises(&self, code: &[u8]) -> bool {
        let hash = hex::encode(keccak256(code));
        self.known.lines().any(|line| line == hash)
    }
}

/// A contract at one address on one chain.
#[derive(Clone)]
pub(crate) struct Contract {
    pub chain: Chain,
    pub address: Address,
}

impl Contract {
    pub async fn deploy(
        chain: &Chain,
        deployer: &Account,
        code: &Code,
        data: Vec<u8>,
    ) -> Result<Self, Error> {
        let block = chain.finalized().await?;
        let dry_run = DryRun::instantiate(&block, deployer.id(), code.bytes, &data).await?;
        let (weight, deposit) = (dry_run.weight_limit(), dry_run.deposit_limit(&block)?);
        let arguments = (0_u128, weight, deposit, code.bytes, data, None::<[u8; 32]>);
        let call = dynamic::tx("Revive", "instantiate_with_code", arguments);
        chain.check_funds(&block, deployer.id(), &call, deposit).await?;

        for event in chain.submit(deployer, &call).await?.iter() {
            let fields = event_fields(&event.map_err(Error::chain)?, "Instantiated")?;
            if let Some((_deployer, address)) = fields as Option<(Address, Address)> {
                return Ok(Self { chain: chain.clone(), address });
            }
        }
        Err(Error::unreadable("deployment"))
    }

    /// Its code must be a release's, since every guarantee rests on that and a look-alike could
    /// keep the escrow.
    pub async fn at(chain: &Chain, address: Address, code: &Code) -> Result<Self, Error> {
        if !code.recognises(&chain.code(address).await?) {
            return Err(Error::UnknownContract { address, name: code.name });
        }
        Ok(Self { chain: chain.clone(), address })
    }

    pub fn id(&self) -> [u8; 32] {
        keccak256([&self.chain.genesis_hash()[..], &self.address.0].concat()).0
    }

    pub async fn read<C: SolCall>(&self, block: &Block, call: C) -> Result<C::Return, Error> {
        let (nobody, data) = (AccountId([0; 32]), call.abi_encode());
        let output = DryRun::call(block, nobody, self.address, 0, &data).await?.output;
        C::abi_decode_returns_validate(&output).map_err(|_| Error::unreadable("contract reply"))
    }

    /// Dry-runs a call, sends it if it would succeed, and gives the event that it logged.
    pub async fn send<E: Logged>(
        &self,
        from: &Account,
        data: &[u8],
        payment: Amount,
    ) -> Result<E, Error> {
        let (transaction, _) = self.prepare(from.id(), data, payment).await?;
        let events = match self.chain.submit(from, &transaction).await {
            // Another call got in first. A failed transaction keeps no revert data, so a second
            // dry run is what names the refusal.
            Err(Error::Rejected(cause)) => {
                self.prepare(from.id(), data, payment).await?;
                return Err(Error::Rejected(cause));
            }
            other => other?,
        };
        let logged = Emitted::among(events.iter(), self.address)?.pop();
        logged.map(|emitted| emitted.entry.event).ok_or_else(|| Error::unreadable("receipt"))
    }

    /// Dry-runs a call, and gives the most that it would cost in fees and deposit.
    pub async fn cost(
        &self,
        from: AccountId,
        data: &[u8],
        payment: Amount,
    ) -> Result<Amount, Error> {
        Ok(self.prepare(from, data, payment).await?.1)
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
                let needed = Amount(payment.0.saturating_add(Market::CALL_ALLOWANCE.0));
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bundled_code_is_known_and_a_changed_copy_is_not() {
        for code in [Code::MARKET, Code::FEDERATION] {
            let (name, hash) = (code.name, keccak256(code.bytes));
            assert!(
                code.recognises(code.bytes),
                "add {hash:x} to contracts/compiled/{name}.hashes"
            );
            assert!(!code.recognises(&[code.bytes, &[0]].concat()));
        }
    }
}
