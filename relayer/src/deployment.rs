//! Starting a market, and finding the keys of one that exists.

use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{Account, Chain, Federations, Market, View};
use twinmarket_protocol::{Circuit, KeyHashes};

use crate::{Error, error::blocking};

const PLACE: &str = "proving-keys";
const MAX_KEY_LEN: u64 = 256 << 20;

/// Runs each circuit's trusted setup, publishes the proving keys in the mailbox, and deploys both
/// contracts. The setups' secrets are dropped before this returns.
pub async fn deploy(chain: &Chain, operator: &Account, mailbox: &Mailbox) -> Result<Market, Error> {
    let (aggregate, model, federations) = tokio::try_join!(
        blocking(twinmarket_proofs::setup),
        blocking(twinmarket_proofs::setup_model),
        async { Ok(Federations::deploy(chain, operator).await?) },
    )?;
    let hashes = KeyHashes([
        mailbox.put(PLACE, aggregate.to_bytes()).await?,
        mailbox.put(PLACE, model.to_bytes()).await?,
    ]);
    let keys = [aggregate.verifying_key(), model.verifying_key()];
    Ok(Market::deploy(&federations, operator, keys, hashes).await?)
}

/// The bytes of the proving key that the contract names for `circuit`.
pub(crate) async fn proving_key(
    view: &View,
    mailbox: &Mailbox,
    circuit: Circuit,
) -> Result<Vec<u8>, Error> {
    let hash = view.status().await?.proving_keys.of(circuit);
    mailbox.get(PLACE, hash, MAX_KEY_LEN).await?.ok_or(Error::ProvingKeyMissing)
}
