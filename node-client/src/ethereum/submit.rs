//! Sending a transaction through Ethereum JSON-RPC, and waiting until it is final.

use std::time::Duration;

use alloy_primitives::{B256, keccak256};
use alloy_provider::Provider;
use alloy_rpc_types_eth::{BlockId, BlockNumberOrTag, TransactionReceipt};
use tokio::time::{Instant, sleep};
use twinmarket_protocol::Address;

use super::{
    block::event_of,
    failure::failed,
    gateway::{Gateway, header},
    nonces::Nonce,
    transaction::sign,
};
use crate::{
    Account, Error,
    call::{Call, Gas, Limits, Receipt},
    pool::{BETWEEN_LOOKS, INVALID, LONGEST_WATCH, NONCE_TAKEN},
};

const LOOKS_FOR_A_BLOCK: u32 = 10;
/// A node that restarts forgets its pool. The same bytes can land only once, however often sent.
const BETWEEN_SENDINGS: Duration = Duration::from_secs(15);
/// More transactions than other processes would have waiting under one key.
const MOST_NONCES_TRIED: u32 = 256;

impl Gateway {
    /// Waits until the call has succeeded in a finalized block. Those that are sent at the same time
    /// take consecutive nonces, and can share a block.
    pub async fn send(
        &self,
        from: &Account,
        call: Call<'_>,
        limits: Limits,
    ) -> Result<Receipt, Error> {
        let Limits::Ethereum(gas) = limits else { return Err(Error::NeedsSubstrateNode) };
        let (signed, nonce) = self.hand_over(from, call, gas).await?;
        let watched = self.watch(&signed, &nonce).await;
        let receipt = watched.map_err(|cause| Error::lost_sight(from.id(), nonce.number, cause))?;
        if !receipt.status() {
            return Err(Error::Rejected("it reverted".into()));
        }
        let events = receipt.logs().iter().map(event_of).collect();
        Ok(Receipt { events, created: receipt.contract_address.map(Into::into) })
    }

    /// Signs with the first nonce that is free, and gives the bytes that the endpoint took.
    async fn hand_over(
        &self,
        from: &Account,
        call: Call<'_>,
        gas: Gas,
    ) -> Result<(Vec<u8>, Nonce<'_>), Error> {
        let (address, _turn) = (from.address(), self.signing.lock().await);
        let mut lowest = self.nonces_used(address, BlockId::latest()).await?;
        for _ in 0..MOST_NONCES_TRIED {
            let nonce = self.in_flight.take(address, lowest);
            let signed = sign(from, self.id.ethereum, nonce.number, call, gas)?;
            let Err(error) = self.provider.send_raw_transaction(&signed).await else {
                return Ok((signed, nonce));
            };
            // The node turned it away, so signing again cannot make it happen twice.
            lowest = match error.as_error_resp().map(|reply| (reply.code, &reply.message)) {
                Some((NONCE_TAKEN, _)) => nonce.number.saturating_add(1),
                Some((INVALID, reason)) => {
                    let used = self.once_used(&nonce).await?;
                    used.ok_or_else(|| Error::Rejected(reason.to_string()))?
                }
                // The node may have it, and if not the watch sends it again.
                _ => return Ok((signed, nonce)),
            };
        }
        Err(Error::Rejected("too many of this account's transactions are waiting".into()))
    }

    /// It outlasts an endpoint that is down for a while.
    async fn watch(&self, signed: &[u8], nonce: &Nonce<'_>) -> Result<TransactionReceipt, Error> {
        let (hash, started) = (keccak256(signed), Instant::now());
        let (mut sent, mut seemed_replaced) = (started, false);
        loop {
            sleep(BETWEEN_LOOKS).await;
            let trouble = match self.final_receipt(hash).await {
                Ok(Some(receipt)) => return Ok(receipt),
                Ok(None) => Error::Chain("it was not final in time.".into()),
                Err(error) => error,
            };
            if started.elapsed() > LONGEST_WATCH {
                return Err(trouble);
            }
            if sent.elapsed() < BETWEEN_SENDINGS {
                continue;
            }
            // A lighter transaction from another process can take its place in the pool. The
            // endpoint's receipts can lag, so that is believed only the second time.
            if seemed_replaced {
                return Err(Error::Chain(format!("its nonce is used, and {hash} has no receipt.")));
            }
            let used = self.nonces_used(nonce.account, BlockId::finalized()).await;
            seemed_replaced = used.is_ok_and(|used| used > nonce.number);
            self.provider.send_raw_transaction(signed).await.ok();
            sent = Instant::now();
        }
    }

    /// The count of nonces used, if it soon shows this one to be. The endpoint hides why a transaction
    /// is invalid, and learns of a block a moment after its node.
    async fn once_used(&self, nonce: &Nonce<'_>) -> Result<Option<u64>, Error> {
        for _ in 0..LOOKS_FOR_A_BLOCK {
            match self.nonces_used(nonce.account, BlockId::latest()).await? {
                used if used > nonce.number => return Ok(Some(used)),
                _ => sleep(BETWEEN_LOOKS).await,
            }
        }
        Ok(None)
    }

    async fn nonces_used(&self, account: Address, block: BlockId) -> Result<u64, Error> {
        self.provider.get_transaction_count(account.into()).block_id(block).await.map_err(failed)
    }

    async fn final_receipt(&self, hash: B256) -> Result<Option<TransactionReceipt>, Error> {
        let receipt = self.provider.get_transaction_receipt(hash).await.map_err(failed)?;
        let Some(number) = receipt.as_ref().and_then(|it| it.block_number) else { return Ok(None) };
        if header(&self.provider, BlockNumberOrTag::Finalized).await?.number < number {
            return Ok(None);
        }
        // The receipt may be from a fork that lost.
        let finalized = header(&self.provider, number.into()).await?.hash;
        Ok(receipt.filter(|receipt| receipt.block_hash == Some(finalized)))
    }
}
