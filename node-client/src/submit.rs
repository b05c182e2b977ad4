//! Signing a transaction, sending it, and waiting until it is final.

use std::time::Duration;

use subxt::{
    PolkadotConfig,
    config::DefaultExtrinsicParamsBuilder,
    error::{BackendError, ExtrinsicError, RpcError, TransactionEventsError},
    extrinsics::ExtrinsicEvents,
    transactions::Payload,
};
use subxt_rpcs::rpc_params;

use crate::{Account, AccountId, Chain, Error};

/// How many blocks a signed transaction stays valid for.
pub(crate) const LIFETIME_BLOCKS: u64 = 256;
/// How long to watch a transaction before leaving the caller to look at the chain again. It leaves
/// a relayer time to try a settlement several times before its deadline.
const LONGEST_WATCH: Duration = Duration::from_secs(90);
/// A node's codes for a transaction that is invalid, and for one whose nonce another in its pool has.
const TURNED_AWAY: [i32; 2] = [1010, 1014];

impl Chain {
    /// Signs and sends a call, and waits until it has succeeded in a finalized block. Calls that
    /// are made at the same time take consecutive nonces, and can share a block.
    pub(crate) async fn submit(
        &self,
        signer: &Account,
        call: &impl Payload,
    ) -> Result<ExtrinsicEvents<PolkadotConfig>, Error> {
        let progress = loop {
            let block = self.finalized().await?;
            let _turn = self.signing.lock().await;
            let nonce = self.next_nonce(signer.id()).await?;
            let params = DefaultExtrinsicParamsBuilder::new().mortal(LIFETIME_BLOCKS).nonce(nonce);
            let error = match block
                .tx()
                .sign_and_submit_then_watch(call, &signer.0, params.build())
                .await
            {
                Ok(progress) => break progress,
                Err(error) => error,
            };
            let Some(reason) = rejection(&error) else {
                return Err(Error::lost_sight(Error::chain(error)));
            };
            // Another process with the same key may have used the nonce first. The node turned
            // this transaction away, so signing it again cannot make it happen twice.
            if self.next_nonce(signer.id()).await? == nonce {
                return Err(Error::Rejected(reason));
            }
        };
        let included =
            match tokio::time::timeout(LONGEST_WATCH, progress.wait_for_finalized()).await {
                Ok(included) => included.map_err(Error::lost_sight)?,
                Err(_) => return Err(Error::lost_sight("it was not final in time.")),
            };
        included.wait_for_success().await.map_err(|error| match error {
            TransactionEventsError::ExtrinsicFailed(cause) => Error::Rejected(cause.to_string()),
            other => Error::lost_sight(other),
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
    if !TURNED_AWAY.contains(&reply.code) {
        return None;
    }
    let detail = reply.data.as_ref().and_then(|data| serde_json::from_str(data.get()).ok());
    Some(detail.unwrap_or_else(|| reply.message.clone()))
}
