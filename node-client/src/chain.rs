//! A connection to a `pallet-revive` chain: its blocks, balances and transfers.

use std::sync::Arc;

use alloy_primitives::U256;
use codec::{DecodeAll, Encode};
use subxt::{
    OnlineClient, PolkadotConfig,
    backend::LegacyBackend,
    client::{ClientAtBlock, OnlineClientAtBlockImpl},
    config::DefaultExtrinsicParamsBuilder,
    dynamic,
    transactions::Payload,
    utils::{AccountId32, H256, MultiAddress, MultiSignature},
};
use subxt_rpcs::{RpcClient, RpcClientT, rpc_params};
use twinmarket_protocol::{Address, Amount};

use crate::{Account, AccountId, Error, socket::Socket, submit::LIFETIME_BLOCKS};

pub(crate) type Block = ClientAtBlock<PolkadotConfig, OnlineClientAtBlockImpl<PolkadotConfig>>;

/// A chain, read at its finalized blocks.
#[derive(Clone)]
pub struct Chain {
    client: OnlineClient<PolkadotConfig>,
    /// The chain's smallest unit, in the 18 decimals that contracts see.
    unit: u128,
    pub(crate) rpc: RpcClient,
    /// Held from reading a nonce until the node has the transaction.
    pub(crate) signing: Arc<tokio::sync::Mutex<()>>,
}

impl Chain {
    /// Connects through any JSON-RPC transport.
    pub async fn connect(transport: impl RpcClientT) -> Result<Self, Error> {
        let rpc = RpcClient::new(transport);
        let backend = LegacyBackend::builder().build(rpc.clone());
        let client = OnlineClient::from_backend(Arc::new(backend)).await.map_err(Error::chain)?;
        let block = client.at_current_block().await.map_err(Error::chain)?;
        let unit = constant::<u32>(&block, "Revive", "NativeToEthRatio")?.max(1).into();
        Ok(Self { client, unit, rpc, signing: Arc::default() })
    }

    /// Connects to the node at a `ws://` or `wss://` URL. If the connection breaks, the calls under
    /// way fail and the next one dials again.
    pub async fn dial(url: &str) -> Result<Self, Error> {
        Self::connect(Socket::new(url)?).await
    }

    /// The hash that tells this chain from every other.
    pub fn genesis_hash(&self) -> [u8; 32] {
        self.client.genesis_hash().0
    }

    /// What an account can spend.
    pub async fn balance(&self, address: Address) -> Result<Amount, Error> {
        balance_at(&self.finalized().await?, address).await
    }

    /// Whether the account has ever held money or sent a transaction.
    pub async fn is_known(&self, id: AccountId) -> Result<bool, Error> {
        let block = self.finalized().await?;
        Ok(nonce(&block, id).await? > 0 || balance_at(&block, id.address()).await? > Amount::ZERO)
    }

    /// The code at an address, which is empty for a person's account.
    pub async fn code(&self, address: Address) -> Result<Vec<u8>, Error> {
        runtime_call(&self.finalized().await?, "ReviveApi_code", address).await
    }

    /// The account behind an address. One that the chain has not seen is taken to be Ethereum's.
    pub async fn account_of(&self, address: Address) -> Result<AccountId, Error> {
        runtime_call(&self.finalized().await?, "ReviveApi_account_id", address).await.map(AccountId)
    }

    /// Sends money.
    pub async fn transfer(
        &self,
        from: &Account,
        to: AccountId,
        amount: Amount,
    ) -> Result<(), Error> {
        if !amount.0.is_multiple_of(self.unit) {
            return Err(Error::AmountTooFine(Amount(self.unit)));
        }
        let block = self.finalized().await?;
        let value = self.to_native_up(amount);
        let minimum: u128 = constant(&block, "Balances", "ExistentialDeposit")?;
        if value < minimum && !self.is_known(to).await? {
            let minimum = self.to_amount(minimum);
            return Err(Error::Rejected(format!("a new account must be sent at least {minimum}")));
        }
        let call = dynamic::tx("Balances", "transfer_keep_alive", (destination(to), value));
        self.check_funds(&block, from.id(), &call, value).await?;
        self.submit(from, &call).await.map(drop)
    }

    /// Sends all that an account has, less the fee, and closes it.
    pub async fn sweep(&self, from: &Account, to: AccountId) -> Result<(), Error> {
        let call = dynamic::tx("Balances", "transfer_all", (destination(to), false));
        self.submit(from, &call).await.map(drop)
    }

    pub(crate) async fn finalized(&self) -> Result<Block, Error> {
        self.client.at_current_block().await.map_err(Error::chain)
    }

    pub(crate) async fn best(&self) -> Result<Block, Error> {
        let hash: H256 =
            self.rpc.request("chain_getBlockHash", rpc_params![]).await.map_err(Error::chain)?;
        self.client.at_block(hash).await.map_err(Error::chain)
    }

    pub(crate) async fn block(&self, number: u64) -> Result<Block, Error> {
        self.client.at_block(number).await.map_err(Error::chain)
    }

    pub(crate) fn to_native_up(&self, amount: Amount) -> u128 {
        amount.0.div_ceil(self.unit)
    }

    pub(crate) fn to_amount(&self, native: u128) -> Amount {
        Amount(native.saturating_mul(self.unit))
    }

    /// Checks that `payer` can afford the fee of `call` and `outlay` besides, and gives the fee.
    pub(crate) async fn check_funds(
        &self,
        block: &Block,
        payer: AccountId,
        call: &impl Payload,
        outlay: u128,
    ) -> Result<u128, Error> {
        let fee = fee_of(block, payer, call).await?;
        self.check_balance(block, payer, fee.saturating_add(outlay)).await?;
        Ok(fee)
    }

    /// Checks that an account can spend this much.
    pub async fn check_can_pay(&self, payer: AccountId, amount: Amount) -> Result<(), Error> {
        self.check_balance(&self.finalized().await?, payer, self.to_native_up(amount)).await
    }

    async fn check_balance(
        &self,
        block: &Block,
        payer: AccountId,
        native: u128,
    ) -> Result<(), Error> {
        let (account, needed) = (payer.address(), self.to_amount(native));
        let balance = balance_at(block, account).await?;
        if balance < needed {
            return Err(Error::InsufficientFunds { account, balance, needed });
        }
        Ok(())
    }
}

fn destination(id: AccountId) -> MultiAddress<AccountId32, ()> {
    MultiAddress::Id(AccountId32(id.0))
}

async fn nonce(block: &Block, id: AccountId) -> Result<u64, Error> {
    block.tx().account_nonce(&AccountId32(id.0)).await.map_err(Error::chain)
}

/// The fee depends on the signature's length alone, so a quote needs no key.
async fn fee_of(block: &Block, payer: AccountId, call: &impl Payload) -> Result<u128, Error> {
    let payer = AccountId32(payer.0);
    let params = DefaultExtrinsicParamsBuilder::new().mortal(LIFETIME_BLOCKS).build();
    let mut signable =
        block.tx().create_signable(call, &payer, params).await.map_err(Error::chain)?;
    let blank = MultiSignature::Sr25519([0; 64]);
    let signed = signable.sign_with_account_and_signature(&payer, &blank).map_err(Error::chain)?;
    signed.partial_fee_estimate().await.map_err(Error::chain)
}

pub(crate) async fn balance_at(block: &Block, address: Address) -> Result<Amount, Error> {
    let balance =
        U256::from_le_bytes::<32>(runtime_call(block, "ReviveApi_balance", address).await?);
    Ok(Amount(balance.saturating_to()))
}

pub(crate) async fn runtime_call_raw(
    block: &Block,
    function: &str,
    arguments: impl Encode,
) -> Result<Vec<u8>, Error> {
    let arguments = arguments.encode();
    block.runtime_apis().call_raw(function, Some(&arguments)).await.map_err(Error::chain)
}

pub(crate) async fn runtime_call<T: DecodeAll>(
    block: &Block,
    function: &str,
    arguments: impl Encode,
) -> Result<T, Error> {
    let reply = runtime_call_raw(block, function, arguments).await?;
    T::decode_all(&mut &reply[..]).map_err(|_| Error::unreadable(function))
}

pub(crate) fn constant<T: DecodeAll>(block: &Block, pallet: &str, name: &str) -> Result<T, Error> {
    let found =
        block.metadata_ref().pallet_by_name(pallet).and_then(|it| it.constant_by_name(name));
    found
        .and_then(|constant| T::decode_all(&mut constant.value()).ok())
        .ok_or_else(|| Error::Chain(format!("The chain has no usable {pallet}.{name}.")))
}
