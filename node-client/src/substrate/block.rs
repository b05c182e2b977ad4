//! Reading one block of a node. Units, deposits and the account mapping come from its metadata.

use alloy_primitives::U256;
use codec::{DecodeAll, Encode};
use subxt::{
    PolkadotConfig,
    client::{ClientAtBlock, OnlineClientAtBlockImpl},
    config::DefaultExtrinsicParamsBuilder,
    dynamic::{self, At, Value},
    transactions::Payload,
    utils::{AccountId32, MultiSignature},
};
use twinmarket_protocol::{Address, Amount};

use super::revive::{Arguments, DryRun, Weight, events_among};
use crate::{
    AccountId, Error,
    call::{Call, Estimate, Gas, Limits, RawEvent, Target},
    pool::LIFETIME_BLOCKS,
};

/// The most that one storage item holds, with room for its key.
const ITEM_BYTES: u128 = 512;
/// More items than any call of the market creates.
const SPARE_ITEMS: u128 = 4;
/// An address and an account.
const MAPPING_BYTES: u128 = 20 + 32;

type Client = ClientAtBlock<PolkadotConfig, OnlineClientAtBlockImpl<PolkadotConfig>>;

pub(crate) struct Block {
    pub(super) client: Client,
    /// The chain's smallest unit, in the 18 decimals that contracts see.
    unit: u128,
}

impl Block {
    pub(super) fn new(client: Client) -> Result<Self, Error> {
        let mut block = Self { client, unit: 1 };
        block.unit = block.constant::<u32>("Revive", "NativeToEthRatio")?.max(1).into();
        Ok(block)
    }

    pub fn number(&self) -> u64 {
        self.client.block_number()
    }

    pub async fn balance(&self, address: Address) -> Result<Amount, Error> {
        self.amount("ReviveApi_balance", address).await
    }

    pub async fn balance_of(&self, id: AccountId) -> Result<Amount, Error> {
        if self.is_mapped(id).await? {
            return self.balance(id.address()).await;
        }
        let kept = self.stored_balance(id, "frozen").await?.max(self.existential_deposit()?);
        Ok(self.to_amount(self.stored_balance(id, "free").await?.saturating_sub(kept)))
    }

    pub async fn nonce(&self, id: AccountId) -> Result<u64, Error> {
        self.client.tx().account_nonce(&AccountId32(id.0)).await.map_err(Error::chain)
    }

    pub async fn code(&self, address: Address) -> Result<Vec<u8>, Error> {
        self.runtime_call("ReviveApi_code", address).await
    }

    pub async fn account_of(&self, address: Address) -> Result<AccountId, Error> {
        self.runtime_call("ReviveApi_account_id", address).await.map(AccountId)
    }

    pub async fn read(&self, contract: Address, data: &[u8]) -> Result<Vec<u8>, Error> {
        let call = Call { target: Target::Existing(contract), payment: Amount::ZERO, data };
        Ok(self.dry_run(AccountId([0; 32]), call).await?.output)
    }

    pub async fn events_of(&self, contract: Address) -> Result<Vec<RawEvent>, Error> {
        let events = self.client.events().fetch().await.map_err(Error::chain)?;
        let mut events = events_among(events.iter())?;
        events.retain(|event| event.contract == contract);
        Ok(events)
    }

    /// The limits allow up to twice the weight measured, since other calls may land first, and a deposit
    /// for every item that the call now changes, in case it is gone by then: someone may withdraw
    /// a credit just before a settlement adds to it. A batch changes more items, and none is as long
    /// as its part of the call. What is unused is refunded.
    pub async fn estimate(&self, from: AccountId, call: Call<'_>) -> Result<Estimate, Error> {
        let dry_run = self.dry_run(from, call).await?;
        let (measured, most) = (dry_run.weight(), self.most_weight()?);
        let [ref_time, proof_size] = [(measured.0, most.0), (measured.1, most.1)]
            .map(|(measured, most)| measured.saturating_mul(2).min(most).max(measured));
        let full_item = self.deposit_for("DepositPerChildTrieItem", ITEM_BYTES)?;
        let items = SPARE_ITEMS + call.data.len() as u128 / ITEM_BYTES;
        let deposit = dry_run.deposit().saturating_add(full_item.saturating_mul(items));

        let value = self.to_native_up(call.payment);
        let arguments = Arguments { call, value, weight: (ref_time, proof_size), deposit };
        let mut fee = self.fee_of(from, &arguments.into_transaction()).await?;
        if from.is_ethereum() {
            // It also pays for its signature's recovery, and for its part of the Ethereum block.
            fee = fee.saturating_mul(2);
        }
        let cost = self.to_amount(fee.saturating_add(dry_run.deposit()));
        let ceiling = self.to_amount(fee.saturating_add(deposit));
        if !from.is_ethereum() {
            let limits = Limits::Substrate { ref_time, proof_size, deposit, value };
            return Ok(Estimate { cost, ceiling, limits });
        }
        let price = self.amount("ReviveApi_gas_price", ()).await?.0.max(1);
        let limit = u64::try_from(ceiling.0 / price).map_err(|_| Error::unreadable("gas price"))?;
        Ok(Estimate { cost, ceiling, limits: Limits::Ethereum(Gas { limit, price }) })
    }

    async fn dry_run(&self, origin: AccountId, call: Call<'_>) -> Result<DryRun, Error> {
        const UPLOAD: u8 = 0;
        let (value, none) = (self.to_native_up(call.payment), None::<()>);
        let reply = match call.target {
            Target::Existing(contract) => {
                let arguments = (origin.0, contract, value, none, none, call.data);
                self.runtime_call_raw("ReviveApi_call", arguments).await?
            }
            Target::New(code) => {
                let arguments = (origin.0, value, none, none, (UPLOAD, code), call.data, none);
                self.runtime_call_raw("ReviveApi_instantiate", arguments).await?
            }
        };
        DryRun::decode(&reply, self.client.metadata())
    }

    /// The most that a call's limits can be, which leaves a hundredth for the rest of its transaction.
    fn most_weight(&self) -> Result<(u64, u64), Error> {
        /// A class's base weight, and its limits for one transaction, for all, and in reserve.
        type Class = (Weight, [Option<Weight>; 3]);
        let (_, _, [(_, [each, ..]), ..]): (Weight, Weight, [Class; 3]) =
            self.constant("System", "BlockWeights")?;
        Ok(each.map_or((u64::MAX, u64::MAX), |(time, size)| (time.0 / 100 * 99, size.0 / 100 * 99)))
    }

    /// Whether the chain knows the account behind this one's address, or will as it is funded.
    pub(super) async fn is_mapped(&self, id: AccountId) -> Result<bool, Error> {
        let is_automatic = self.constant("Revive", "AutoMap").unwrap_or(false);
        Ok(is_automatic || self.account_of(id.address()).await? == id)
    }

    pub(super) async fn exists(&self, id: AccountId) -> Result<bool, Error> {
        Ok(self.stored_balance(id, "free").await? > 0)
    }

    pub(super) fn mapping_deposit(&self) -> Result<u128, Error> {
        self.deposit_for("DepositPerItem", MAPPING_BYTES)
    }

    pub(super) fn existential_deposit(&self) -> Result<u128, Error> {
        self.constant("Balances", "ExistentialDeposit")
    }

    pub(super) fn to_native_up(&self, amount: Amount) -> u128 {
        amount.0.div_ceil(self.unit)
    }

    pub(super) fn to_amount(&self, native: u128) -> Amount {
        Amount(native.saturating_mul(self.unit))
    }

    /// The fee depends on the signature's length alone, so a quote needs no key.
    pub(super) async fn fee_of(
        &self,
        payer: AccountId,
        call: &impl Payload,
    ) -> Result<u128, Error> {
        let (payer, blank) = (AccountId32(payer.0), MultiSignature::Sr25519([0; 64]));
        let params = DefaultExtrinsicParamsBuilder::new().mortal(LIFETIME_BLOCKS).build();
        let mut signable =
            self.client.tx().create_signable(call, &payer, params).await.map_err(Error::chain)?;
        let signed =
            signable.sign_with_account_and_signature(&payer, &blank).map_err(Error::chain)?;
        signed.partial_fee_estimate().await.map_err(Error::chain)
    }

    async fn runtime_call_raw(
        &self,
        function: &str,
        arguments: impl Encode,
    ) -> Result<Vec<u8>, Error> {
        let arguments = arguments.encode();
        self.client.runtime_apis().call_raw(function, Some(&arguments)).await.map_err(Error::chain)
    }

    pub(super) async fn runtime_call<T: DecodeAll>(
        &self,
        function: &str,
        arguments: impl Encode,
    ) -> Result<T, Error> {
        let reply = self.runtime_call_raw(function, arguments).await?;
        T::decode_all(&mut &reply[..]).map_err(|_| Error::unreadable(function))
    }

    pub(super) fn constant<T: DecodeAll>(&self, pallet: &str, name: &str) -> Result<T, Error> {
        let pallets = self.client.metadata_ref();
        let found = pallets.pallet_by_name(pallet).and_then(|it| it.constant_by_name(name));
        found
            .and_then(|constant| T::decode_all(&mut constant.value()).ok())
            .ok_or_else(|| Error::Chain(format!("The chain has no usable {pallet}.{name}.")))
    }

    async fn amount(&self, function: &str, arguments: impl Encode) -> Result<Amount, Error> {
        let amount = U256::from_le_bytes::<32>(self.runtime_call(function, arguments).await?);
        Ok(Amount(amount.saturating_to()))
    }

    fn deposit_for(&self, per_item: &str, bytes: u128) -> Result<u128, Error> {
        let per_byte: u128 = self.constant("Revive", "DepositPerByte")?;
        let per_item: u128 = self.constant("Revive", per_item)?;
        Ok(per_item.saturating_add(per_byte.saturating_mul(bytes)))
    }

    async fn stored_balance(&self, id: AccountId, part: &str) -> Result<u128, Error> {
        let entry = dynamic::storage::<([u8; 32],), Value>("System", "Account");
        let stored = self.client.storage().fetch(entry, (id.0,)).await.map_err(Error::chain)?;
        let account = stored.decode().map_err(Error::chain)?;
        account.at("data").at(part).and_then(Value::as_u128).ok_or(Error::unreadable("account"))
    }
}
