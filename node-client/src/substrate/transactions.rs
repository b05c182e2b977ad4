//! The transactions that the client sends through a node.

use subxt::{
    dynamic,
    utils::{AccountId32, MultiAddress},
};
use twinmarket_protocol::Amount;

use super::{
    block::Block,
    node::Node,
    revive::{Arguments, receipt_of},
};
use crate::{
    Account, AccountId, Error,
    call::{Call, Limits, Receipt},
    ethereum::sign,
    which::Which,
};

impl Node {
    pub async fn transfer(
        &self,
        from: &Account,
        to: AccountId,
        amount: Amount,
    ) -> Result<(), Error> {
        let block = self.block(Which::Finalized).await?;
        let value = block.to_native_up(amount);
        if block.to_amount(value) != amount {
            return Err(Error::AmountTooFine(block.to_amount(1)));
        }
        let minimum = block.existential_deposit()?;
        if value < minimum && !block.exists(to).await? {
            let minimum = block.to_amount(minimum);
            return Err(Error::Rejected(format!("a new account must be sent at least {minimum}")));
        }
        let call = dynamic::tx("Balances", "transfer_keep_alive", (destination(to), value));
        let needed = block.to_amount(block.fee_of(from.id(), &call).await?.saturating_add(value));
        Error::unless_covered(from.id(), block.balance_of(from.id()).await?, needed)?;
        self.submit_signed(from, &call).await.map(drop)
    }

    pub async fn sweep(&self, from: &Account, to: AccountId) -> Result<(), Error> {
        let call = dynamic::tx("Balances", "transfer_all", (destination(to), false));
        self.submit_signed(from, &call).await.map(drop)
    }

    /// Has the chain note the account behind its address, where that is not automatic. Until then
    /// the account can call no contract. Gives a finalized block in which it can.
    pub async fn map(&self, account: &Account) -> Result<Block, Error> {
        let id = account.id();
        let block = self.block(Which::Finalized).await?;
        if block.is_mapped(id).await? {
            return Ok(block);
        }
        let _turn = self.mapping.lock().await;
        // Whoever had the turn before may have mapped it.
        let block = self.block(Which::Finalized).await?;
        if block.is_mapped(id).await? {
            return Ok(block);
        }
        let call = dynamic::tx("Revive", "map_account", ());
        let cost = block.fee_of(id, &call).await?.saturating_add(block.mapping_deposit()?);
        Error::unless_covered(id, block.balance_of(id).await?, block.to_amount(cost))?;
        self.submit_signed(account, &call).await?;
        self.block(Which::Finalized).await
    }

    pub async fn send(
        &self,
        from: &Account,
        call: Call<'_>,
        limits: Limits,
    ) -> Result<Receipt, Error> {
        let events = match limits {
            Limits::Substrate { ref_time, proof_size, deposit, value } => {
                let arguments = Arguments { call, value, weight: (ref_time, proof_size), deposit };
                self.submit_signed(from, &arguments.into_transaction()).await?
            }
            Limits::Ethereum(gas) => {
                let sign = |nonce| sign(from, self.id.ethereum, nonce, call, gas);
                self.submit_ethereum(from.id(), sign).await?
            }
        };
        receipt_of(events.iter())
    }
}

fn destination(id: AccountId) -> MultiAddress<AccountId32, ()> {
    MultiAddress::Id(AccountId32(id.0))
}
