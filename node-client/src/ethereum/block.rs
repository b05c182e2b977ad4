//! Reading one block through Ethereum JSON-RPC.

use std::sync::Arc;

use alloy_primitives::{B256, U256, address};
use alloy_provider::Provider;
use alloy_rpc_types_eth::{BlockNumberOrTag, Filter, Log, TransactionInput, TransactionRequest};
use alloy_sol_types::{SolCall, SolValue, sol};
use twinmarket_protocol::{Address, Amount};

use super::{
    facts::{FACTS, IChainFacts, read_at},
    failure::{failed, turned_down},
    gateway::{Gateway, header},
    transaction::destination_and_input,
};
use crate::{
    AccountId, Error,
    call::{Call, Estimate, Gas, Limits, RawEvent},
    which::Which,
};

sol! {
    /// From `pallet-revive`'s own `ISystem`.
    function toAccountId(address input) external view returns (bytes memory account);
}

const SYSTEM: Address = Address(address!("0x0000000000000000000000000000000000000900").0.0);
/// More than a block holds, so that an endpoint cannot keep a reader turning pages.
const MOST_EVENT_BYTES: usize = 32 << 20;
const MOST_PAGES: usize = 1_000;
/// Gas pays for weight and deposit together. This multiple of the estimate covers both if other
/// calls land first, and what is unused is refunded.
const GAS_MARGIN: u64 = 3;

pub(crate) struct Block {
    gateway: Arc<Gateway>,
    pub number: u64,
}

impl Block {
    pub async fn at(gateway: &Arc<Gateway>, which: Which) -> Result<Self, Error> {
        let number = match which {
            Which::Finalized => {
                header(&gateway.provider, BlockNumberOrTag::Finalized).await?.number
            }
            Which::Best => gateway.provider.get_block_number().await.map_err(failed)?,
            Which::Number(number) => number,
        };
        Ok(Self { gateway: Arc::clone(gateway), number })
    }

    pub async fn balance(&self, address: Address) -> Result<Amount, Error> {
        let asked = self.gateway.provider.get_balance(address.into()).number(self.number);
        Ok(Amount(asked.await.map_err(failed)?.saturating_to()))
    }

    pub async fn balance_of(&self, id: AccountId) -> Result<Amount, Error> {
        self.balance(id.address()).await
    }

    pub async fn nonce(&self, id: AccountId) -> Result<u64, Error> {
        let asked = self.gateway.provider.get_transaction_count(id.address().into());
        asked.number(self.number).await.map_err(failed)
    }

    pub async fn code(&self, address: Address) -> Result<Vec<u8>, Error> {
        let asked = self.gateway.provider.get_code_at(address.into()).number(self.number);
        Ok(asked.await.map_err(failed)?.into())
    }

    pub async fn account_of(&self, address: Address) -> Result<AccountId, Error> {
        let account = self.ask(SYSTEM, toAccountIdCall { input: address.into() }).await?;
        account[..].try_into().map(AccountId).map_err(|_| Error::unreadable("account"))
    }

    pub async fn read(&self, contract: Address, data: &[u8]) -> Result<Vec<u8>, Error> {
        read_at(&self.gateway.provider, self.number.into(), contract, data).await
    }

    pub async fn events_of(&self, contract: Address) -> Result<Vec<RawEvent>, Error> {
        if !self.gateway.has_facts {
            let filter = Filter::new()
                .select(self.number)
                .address(alloy_primitives::Address::from(contract));
            let logs = self.gateway.provider.get_logs(&filter).await.map_err(failed)?;
            return Ok(logs.iter().map(event_of).collect());
        }
        let (mut events, mut bytes) = (Vec::new(), 0);
        for _ in 0..MOST_PAGES {
            let call =
                IChainFacts::eventsOfCall { emitter: contract.into(), skip: events.len() as u32 };
            let page = self.ask(FACTS, call).await?;
            bytes += page.events.iter().map(SolValue::abi_encoded_size).sum::<usize>();
            if bytes > MOST_EVENT_BYTES {
                break;
            }
            events.extend(page.events.iter().map(|it| raw_event(contract, &it.topics, &it.data)));
            if !page.more {
                return Ok(events);
            }
        }
        Err(Error::unreadable("list of events"))
    }

    pub async fn estimate(&self, from: AccountId, call: Call<'_>) -> Result<Estimate, Error> {
        let (provider, (to, input)) = (&self.gateway.provider, destination_and_input(call));
        let request = TransactionRequest {
            from: Some(from.address().into()),
            to: Some(to),
            value: Some(U256::from(call.payment.0)),
            input: TransactionInput::new(input),
            ..TransactionRequest::default()
        };
        let gas = provider.estimate_gas(request).number(self.number).await.map_err(turned_down)?;
        let price = provider.get_gas_price().await.map_err(failed)?;
        let (limit, cost) =
            (gas.saturating_mul(GAS_MARGIN), |gas| Amount(price.saturating_mul(gas)));
        let limits = Limits::Ethereum(Gas { limit, price });
        Ok(Estimate { cost: cost(gas.into()), ceiling: cost(limit.into()), limits })
    }

    async fn ask<C: SolCall>(&self, contract: Address, call: C) -> Result<C::Return, Error> {
        let reply = self.read(contract, &call.abi_encode()).await?;
        C::abi_decode_returns_validate(&reply).map_err(|_| Error::unreadable("precompile reply"))
    }
}

pub(super) fn event_of(log: &Log) -> RawEvent {
    raw_event(log.address().into(), log.topics(), &log.data().data)
}

fn raw_event(contract: Address, topics: &[B256], data: &[u8]) -> RawEvent {
    RawEvent { contract, topic: topics.first().copied().unwrap_or_default().0, data: data.to_vec() }
}
