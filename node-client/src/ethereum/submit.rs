//! Sending a transaction through Ethereum JSON-RPC, and waiting until it is final.

use std::time::Duration;

use alloy_primitives::{B256, keccak256};
use alloy_provider::Provider;
use alloy_rpc_types_eth::{BlockNumberOrTag, TransactionReceipt};
use tokio::time::{Instant, sleep};

use super::{Gateway, block::event_of, failed, sign};
use crate::{
    Account, Error,
    call::{Call, Gas, Limits, Receipt},
    pool::{ALREADY_THERE, INVALID, LONGEST_WATCH, NONCE_TAKEN, RECENTLY_SEEN},
};

const BETWEEN_LOOKS: Duration = Duration::from_millis(500);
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
        let signed = self.hand_over(from, call, gas).await?;
        let receipt = match self.watch(&signed).await {
            Ok(receipt) => receipt,
            Err(cause) => {
                // If it was dropped, later nonces would wait behind its own for ever.
                self.next_nonces.lock().await.remove(&from.address());
                return Err(Error::lost_sight(from.id(), cause));
            }
        };
        if !receipt.status() {
            return Err(Error::Rejected("it reverted".into()));
        }
        let events = receipt.logs().iter().map(event_of).collect();
        Ok(Receipt { events, created: receipt.contract_address.map(Into::into) })
    }

    /// Signs with the first nonce that is free, and gives the bytes that the endpoint took.
    async fn hand_over(&self, from: &Account, call: Call<'_>, gas: Gas) -> Result<Vec<u8>, Error> {
        let (address, mut next_nonces) = (from.address(), self.next_nonces.lock().await);
        let used =
            async || self.provider.get_transaction_count(address.into()).await.map_err(failed);
        let mut nonce = used().await?.max(next_nonces.get(&address).copied().unwrap_or(0));
        for _ in 0..MOST_NONCES_TRIED {
            let signed = sign(from, self.id.ethereum, nonce, call, gas)?;
            let Err(error) = self.provider.send_raw_transaction(&signed).await else {
                next_nonces.insert(address, nonce.saturating_add(1));
                return Ok(signed);
            };
            // The node turned it away, so signing again cannot make it happen twice.
            nonce = match error.as_error_resp().map(|reply| (reply.code, &reply.message)) {
                Some((ALREADY_THERE | NONCE_TAKEN, _)) => nonce.saturating_add(1),
                Some((INVALID | RECENTLY_SEEN, reason)) => match used().await? {
                    used if used > nonce => used,
                    _ => return Err(Error::Rejected(reason.to_string())),
                },
                _ => return Err(Error::lost_sight(from.id(), failed(error))),
            };
        }
        Err(Error::Rejected("too many of this account's transactions are waiting".into()))
    }

    /// It outlasts an endpoint that is down for a while.
    async fn watch(&self, signed: &[u8]) -> Result<TransactionReceipt, Error> {
        let (hash, started) = (keccak256(signed), Instant::now());
        let mut sent = started;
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
            if sent.elapsed() > BETWEEN_SENDINGS {
                self.provider.send_raw_transaction(signed).await.ok();
                sent = Instant::now();
            }
        }
    }

    async fn final_receipt(&self, hash: B256) -> Result<Option<TransactionReceipt>, Error> {
        let receipt = self.provider.get_transaction_receipt(hash).await.map_err(failed)?;
        let Some(number) = receipt.as_ref().and_then(|it| it.block_number) else { return Ok(None) };
        if self.header(BlockNumberOrTag::Finalized).await?.number < number {
            return Ok(None);
        }
        // The receipt may be from a fork that lost.
        let finalized = self.header(number.into()).await?.hash;
        Ok(receipt.filter(|receipt| receipt.block_hash == Some(finalized)))
    }
}
