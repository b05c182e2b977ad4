//! What the client does with any of its contracts: deploy, recognise, call and read.

use alloy_primitives::keccak256;
use alloy_sol_types::SolCall;
use twinmarket_protocol::{Address, Amount, abi::Logged};

use crate::{
    Account, AccountId, Chain, Error,
    block::Block,
    call::{Call, Target},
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
    /// Kept as it was released, and never built again.
    pub const FIRST_MARKET: Self = Self {
        name: "market",
        bytes: include_bytes!("../../contracts/compiled/market-1.polkavm"),
        known: include_str!("../../contracts/compiled/market-1.hashes"),
    };
    pub const FEDERATION: Self = Self {
        name: "federation",
        bytes: include_bytes!("../../contracts/compiled/federation.polkavm"),
        known: include_str!("../../contracts/compiled/federation.hashes"),
    };

    pub fn recognises(&self, code: &[u8]) -> bool {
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
        let call = Call { target: Target::New(code.bytes), payment: Amount::ZERO, data: &data };
        let address = chain.send(deployer, call).await?.created;
        Ok(Self { chain: chain.clone(), address: address.ok_or(Error::unreadable("deployment"))? })
    }

    /// Its code must be a release's, since every guarantee rests on that and a look-alike could
    /// keep the escrow.
    pub async fn at(chain: &Chain, address: Address, code: &Code) -> Result<Self, Error> {
        Self::running(chain, address, &chain.code(address).await?, code)
    }

    /// As [`Self::at`], when the code that is `found` there has been read.
    pub fn running(
        chain: &Chain,
        address: Address,
        found: &[u8],
        code: &Code,
    ) -> Result<Self, Error> {
        if !code.recognises(found) {
            return Err(Error::UnknownContract { address, name: code.name });
        }
        Ok(Self { chain: chain.clone(), address })
    }

    pub fn id(&self) -> [u8; 32] {
        keccak256([&self.chain.genesis_hash()[..], &self.address.0].concat()).0
    }

    pub async fn read<C: SolCall>(&self, block: &Block, call: C) -> Result<C::Return, Error> {
        let output = block.read(self.address, &call.abi_encode()).await?;
        C::abi_decode_returns_validate(&output).map_err(|_| Error::unreadable("contract reply"))
    }

    /// Dry-runs a call, sends it if it would succeed, and gives the last event that it logged.
    pub async fn send<E: Logged>(
        &self,
        from: &Account,
        data: &[u8],
        payment: Amount,
    ) -> Result<E, Error> {
        self.send_for_all(from, data, payment).await?.pop().ok_or(Error::unreadable("receipt"))
    }

    /// As [`Self::send`], with every event.
    pub async fn send_for_all<E: Logged>(
        &self,
        from: &Account,
        data: &[u8],
        payment: Amount,
    ) -> Result<Vec<E>, Error> {
        let events = self.chain.send(from, self.call(data, payment)).await?.events;
        let logged = events.iter().filter(|event| event.contract == self.address);
        logged.map(|event| Ok(event.entry::<E>()?.event)).collect()
    }

    /// Dry-runs a call, and gives the most that it would cost in fees and deposit.
    pub async fn cost(
        &self,
        from: AccountId,
        data: &[u8],
        payment: Amount,
    ) -> Result<Amount, Error> {
        Ok(self.chain.prepare(from, self.call(data, payment)).await?.cost)
    }

    fn call<'a>(&self, data: &'a [u8], payment: Amount) -> Call<'a> {
        Call { target: Target::Existing(self.address), payment, data }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bundled_code_is_known_and_a_changed_copy_is_not() {
        for code in [Code::MARKET, Code::FIRST_MARKET, Code::FEDERATION] {
            let (name, hash) = (code.name, keccak256(code.bytes));
            assert!(
                code.recognises(code.bytes),
                "add {hash:x} to contracts/compiled/{name}.hashes"
            );
            assert!(!code.recognises(&[code.bytes, &[0]].concat()));
        }
    }
}
