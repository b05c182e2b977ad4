//! Sending a transaction to a node, and waiting until it is final.

use subxt::{
    PolkadotConfig,
    config::DefaultExtrinsicParamsBuilder,
    dynamic,
    error::{BackendError, ExtrinsicError, RpcError, TransactionEventsError},
    extrinsics::ExtrinsicEvents,
    transactions::Payload,
};
use subxt_rpcs::rpc_params;

use super::{Block, Node};
use crate::{
    Account, AccountId, Error,
    chain::Which,
    pool::{INVALID, LONGEST_WATCH, NONCE_TAKEN},
};

/// How many blocks a Substrate transaction stays valid for.
pub(crate) const LIFETIME_BLOCKS: u64 = 256;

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
        let (progress, nonce) = loop {
            let block = self.block(Which::Finalized).await?;
            let transactions = block.client.tx();
            let _turn = self.signing.lock().await;
            let nonce = self.next_nonce(signer).await?;
            let transaction = transactions.from_bytes(encode(block, nonce).await?);
            let error = match transaction.submit_and_watch().await {
                Ok(progress) => break (progress, nonce),
                Err(error) => error,
            };
            let Some(reason) = rejection(&error) else {
                return Err(Error::lost_sight(signer, nonce, Error::chain(error)));
            };
            // Another process with the same key may have used the nonce first. The node turned
            // this transaction away, so signing it again cannot make it happen twice.
            if self.next_nonce(signer).await? == nonce {
                return Err(Error::Rejected(reason));
            }
        };
        let lost = |cause: &dyn std::fmt::Display| Error::lost_sight(signer, nonce, cause);
        let included =
            match tokio::time::timeout(LONGEST_WATCH, progress.wait_for_finalized()).await {
                Ok(included) => included.map_err(|cause| lost(&cause))?,
                Err(_) => return Err(lost(&"it was not final in time.")),
            };
        included.wait_for_success().await.map_err(|error| match error {
            TransactionEventsError::ExtrinsicFailed(cause) => Error::Rejected(cause.to_string()),
            other => lost(&other),
        })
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
