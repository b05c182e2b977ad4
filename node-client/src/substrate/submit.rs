//! Sending a transaction to a node, and waiting until it is final.

use std::fmt::Display;

use subxt::{
    PolkadotConfig,
    config::DefaultExtrinsicParamsBuilder,
    dynamic,
    error::{BackendError, DispatchError, ExtrinsicError, RpcError, TransactionProgressError},
    extrinsics::ExtrinsicEvents,
    transactions::Payload,
};
use subxt_rpcs::rpc_params;
use tokio::time::{sleep, timeout};

use super::{block::Block, node::Node};
use crate::{
    Account, AccountId, Error,
    pool::{BETWEEN_LOOKS, INVALID, LIFETIME_BLOCKS, LONGEST_WATCH, NONCE_TAKEN},
    which::Which,
};

type Events = ExtrinsicEvents<PolkadotConfig>;

impl Node {
    pub(super) async fn submit_signed(
        &self,
        signer: &Account,
        call: &(impl Payload + Sync),
    ) -> Result<Events, Error> {
        let key = signer.substrate_key().ok_or(Error::NeedsSubstrateNode)?;
        let encode = |block: Block, nonce| async move {
            let params = DefaultExtrinsicParamsBuilder::new().mortal(LIFETIME_BLOCKS).nonce(nonce);
            let signed = block.client.tx().create_signed(call, key, params.build()).await;
            Ok(signed.map_err(Error::chain)?.into_encoded())
        };
        self.submit(signer.id(), encode).await
    }

    /// Sends what `sign` makes for a nonce, inside the extrinsic that the Ethereum RPC would use.
    pub(super) async fn submit_ethereum(
        &self,
        signer: AccountId,
        sign: impl Fn(u64) -> Result<Vec<u8>, Error>,
    ) -> Result<Events, Error> {
        let encode = |block: Block, nonce| {
            std::future::ready(sign(nonce).and_then(|signed| {
                let call = dynamic::tx("Revive", "eth_transact", (signed,));
                Ok(block.client.tx().create_unsigned(&call).map_err(Error::chain)?.into_encoded())
            }))
        };
        self.submit(signer, encode).await
    }

    /// Waits until the transaction has succeeded in a finalized block. Those that are sent at the
    /// same time take consecutive nonces, and can share a block.
    async fn submit<F: Future<Output = Result<Vec<u8>, Error>>>(
        &self,
        signer: AccountId,
        encode: impl Fn(Block, u64) -> F,
    ) -> Result<Events, Error> {
        // Another process with the same key can take the nonce. The transaction is signed again only
        // once it is sure never to land, so nothing happens twice.
        loop {
            let block = self.block(Which::Finalized).await?;
            let (transactions, since) = (block.client.tx(), block.number());
            let turn = self.signing.lock().await;
            let nonce = self.next_nonce(signer).await?;
            let transaction = transactions.from_bytes(encode(block, nonce).await?);
            let lost = |cause: &dyn Display| Error::lost_sight(signer, nonce, cause);
            let progress = match transaction.submit_and_watch().await {
                Ok(progress) => progress,
                Err(error) => match rejection(&error) {
                    None => return Err(lost(&Error::chain(error))),
                    Some(_) if self.next_nonce(signer).await? != nonce => continue,
                    Some(reason) => return Err(Error::Rejected(reason)),
                },
            };
            drop(turn);

            let watch = async {
                match progress.wait_for_finalized().await {
                    Ok(included) => Ok(Some(included.fetch_events().await.map_err(Error::chain)?)),
                    Err(TransactionProgressError::TransactionStatusError(_))
                        if self.next_nonce(signer).await? > nonce =>
                    {
                        self.trace(transaction.encoded(), signer, nonce, since).await
                    }
                    Err(other) => Err(Error::Chain(other.to_string())),
                }
            };
            let watched = timeout(LONGEST_WATCH, watch).await;
            let watched = watched.map_err(|_| lost(&"it was not final in time."))?;
            if let Some(events) = watched.map_err(|cause| lost(&cause))? {
                return self.unless_failed(events).await;
            }
        }
    }

    /// The events of a transaction that the pool has let go, or `None` if another has its nonce in a
    /// finalized block after `since`.
    async fn trace(
        &self,
        sent: &[u8],
        signer: AccountId,
        nonce: u64,
        mut since: u64,
    ) -> Result<Option<Events>, Error> {
        loop {
            if self.block(Which::Finalized).await?.number() <= since {
                sleep(BETWEEN_LOOKS).await;
                continue;
            }
            since += 1;
            let block = self.block(Which::Number(since)).await?;
            if block.nonce(signer).await? <= nonce {
                continue;
            }
            for extrinsic in block.client.extrinsics().fetch().await.map_err(Error::chain)?.iter() {
                let extrinsic = extrinsic.map_err(Error::chain)?;
                // Anyone can wrap a signature in other bytes, but nobody can change it.
                let is_ours =
                    |signature: &[u8]| sent.windows(signature.len()).any(|it| it == signature);
                if extrinsic.bytes() == sent || extrinsic.signature_bytes().is_some_and(is_ours) {
                    return extrinsic.events().await.map(Some).map_err(Error::chain);
                }
            }
            // That does not hold for the signature inside an Ethereum transaction.
            let doubt = || Error::Chain("its nonce is used, perhaps by a copy of it.".into());
            return if signer.is_ethereum() { Err(doubt()) } else { Ok(None) };
        }
    }

    async fn unless_failed(&self, events: Events) -> Result<Events, Error> {
        let mut failure = None;
        for event in events.iter() {
            let event = event.map_err(Error::chain)?;
            if (event.pallet_name(), event.event_name()) == ("System", "ExtrinsicFailed") {
                failure = Some(event.field_bytes().to_vec());
            }
        }
        let Some(failure) = failure else { return Ok(events) };
        let metadata = self.block(Which::Finalized).await?.client.metadata();
        let cause = DispatchError::decode_from(&failure[..], metadata).map_err(Error::chain)?;
        Err(Error::Rejected(cause.to_string()))
    }

    /// It counts the account's transactions that are in the node's pool or not yet final.
    async fn next_nonce(&self, id: AccountId) -> Result<u64, Error> {
        let asked = self.rpc.request("system_accountNextIndex", rpc_params![id.to_string()]);
        asked.await.map_err(Error::chain)
    }
}

/// The node's reason, if it refused to take the transaction at all.
fn rejection(error: &ExtrinsicError) -> Option<String> {
    let ExtrinsicError::ErrorSubmittingTransaction(BackendError::Rpc(RpcError::ClientError(
        subxt_rpcs::Error::User(reply),
    ))) = error
    else {
        return None;
    };
    // After any other error, as from a gateway that timed out, the node may have taken it.
    if ![INVALID, NONCE_TAKEN].contains(&reply.code.into()) {
        return None;
    }
    let detail = reply.data.as_ref().and_then(|data| serde_json::from_str(data.get()).ok());
    Some(detail.unwrap_or_else(|| reply.message.clone()))
}
