//! `pallet-revive`'s side of a contract call: the dry run, its limits, and the events.

use codec::{Compact, Decode, DecodeAll};
use subxt::{PolkadotConfig, error::DispatchError, events::Event};
use twinmarket_protocol::{Address, Refusal};

use crate::{
    AccountId, Error,
    chain::{Block, constant, runtime_call_raw},
};

/// The most that one storage item holds, with room for its key.
const ITEM_BYTES: u128 = 512;
/// More items than any call of the market creates.
const SPARE_ITEMS: u128 = 4;

/// `ref_time`, then `proof_size`.
type Weight = (Compact<u64>, Compact<u64>);

#[derive(Decode)]
enum Deposit {
    Refund(#[expect(dead_code, reason = "decoded to be skipped")] u128),
    Charge(u128),
}

/// The start of the pallet's `ContractResult`, which a `Result` follows.
#[derive(Decode)]
struct Usage {
    _weight_consumed: Weight,
    weight_required: Weight,
    _net_deposit: Deposit,
    peak_deposit: Deposit,
    _gas_consumed: u128,
}

/// A call that would succeed.
pub(crate) struct DryRun {
    usage: Usage,
    pub output: Vec<u8>,
}

impl DryRun {
    pub async fn call(
        block: &Block,
        origin: AccountId,
        contract: Address,
        value: u128,
        data: &[u8],
    ) -> Result<Self, Error> {
        let arguments = (origin.0, contract, value, None::<()>, None::<()>, data);
        Self::decode(block, &runtime_call_raw(block, "ReviveApi_call", arguments).await?)
    }

    pub async fn instantiate(
        block: &Block,
        origin: AccountId,
        code: &[u8],
        data: &[u8],
    ) -> Result<Self, Error> {
        const UPLOAD: u8 = 0;
        let (value, no_salt) = (0_u128, None::<()>);
        let arguments = (origin.0, value, None::<()>, None::<()>, (UPLOAD, code), data, no_salt);
        Self::decode(block, &runtime_call_raw(block, "ReviveApi_instantiate", arguments).await?)
    }

    fn decode(block: &Block, mut reply: &[u8]) -> Result<Self, Error> {
        const REVERTED: u32 = 1;
        let unreadable = |_| Error::unreadable("dry run");
        let (usage, failed) = <(Usage, bool)>::decode(&mut reply).map_err(unreadable)?;
        if failed {
            let cause =
                DispatchError::decode_from(reply, block.metadata()).map_err(Error::chain)?;
            return Err(Error::Rejected(cause.to_string()));
        }
        let (flags, output) = <(u32, Vec<u8>)>::decode(&mut reply).map_err(unreadable)?;
        if flags & REVERTED != 0 {
            let unnamed = || Error::Rejected("the contract could not read the call".into());
            return Err(Refusal::from_revert_data(&output).map_or_else(unnamed, Error::Refused));
        }
        Ok(Self { usage, output })
    }

    /// The storage deposit that the call takes as things stand.
    pub fn deposit(&self) -> u128 {
        match self.usage.peak_deposit {
            Deposit::Charge(amount) => amount,
            Deposit::Refund(_) => 0,
        }
    }

    /// Twice the weight measured, since other calls may land first. What is unused is refunded.
    pub fn weight_limit(&self) -> (u64, u64) {
        let (Compact(ref_time), Compact(proof_size)) = self.usage.weight_required;
        (ref_time.saturating_mul(2), proof_size.saturating_mul(2))
    }

    /// Enough even if every item that the call now changes is gone by the time that it runs, as
    /// when someone withdraws a credit just before a settlement adds to it.
    pub fn deposit_limit(&self, block: &Block) -> Result<u128, Error> {
        let per_item: u128 = constant(block, "Revive", "DepositPerChildTrieItem")?;
        let per_byte: u128 = constant(block, "Revive", "DepositPerByte")?;
        let full_item = per_item.saturating_add(per_byte.saturating_mul(ITEM_BYTES));
        Ok(self.deposit().saturating_add(full_item.saturating_mul(SPARE_ITEMS)))
    }
}

/// The fields of one of the pallet's events, if `event` is that one.
pub(crate) fn event_fields<T: DecodeAll>(
    event: &Event<'_, PolkadotConfig>,
    name: &str,
) -> Result<Option<T>, Error> {
    if (event.pallet_name(), event.event_name()) != ("Revive", name) {
        return Ok(None);
    }
    T::decode_all(&mut event.field_bytes()).map(Some).map_err(|_| Error::unreadable("event"))
}
