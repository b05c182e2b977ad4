//! Starting a market, and finding the keys of one that exists.

use twinmarket_node_client::{Account, Chain, Market, View};
use twinmarket_proofs::{ProvingKey, Verifier};
use twinmarket_protocol::{Proof, Statement};

use crate::{Error, Mailbox, error::blocking};

const PLACE: &str = "proving-keys";
const MAX_KEY_LEN: u64 = 256 << 20;

/// Runs the trusted setup, publishes the proving key in the mailbox, and deploys a contract that
/// names it. The setup's secrets are dropped before this returns.
pub async fn deploy(chain: &Chain, operator: &Account, mailbox: &Mailbox) -> Result<Market, Error> {
    let key = blocking(twinmarket_proofs::setup).await?;
    let hash = mailbox.put(PLACE, key.to_bytes()).await?;
    Ok(Market::deploy(chain, operator, &key.verifying_key(), hash).await?)
}

/// A market's proving key, with the verifier that its contract uses.
pub(crate) struct Prover {
    key: ProvingKey,
    verifier: Verifier,
}

impl Prover {
    pub async fn fetch(view: &View, mailbox: &Mailbox) -> Result<Self, Error> {
        let hash = view.status().await?.proving_key_hash;
        let bytes = mailbox.get(PLACE, hash, MAX_KEY_LEN).await?.ok_or(Error::ProvingKeyMissing)?;
        let verifier = Verifier::new(&view.verifying_key().await?)?;
        Ok(Self { key: ProvingKey::from_bytes(&bytes)?, verifier })
    }

    /// A proof that the contract will accept. It is checked here because a settlement that fails
    /// gives the answer away.
    pub fn prove(
        &self,
        opening: &twinmarket_proofs::Opening,
        statement: &Statement,
    ) -> Result<Proof, Error> {
        let proof = self.key.prove(opening, statement)?;
        if self.verifier.verify(statement, &proof) { Ok(proof) } else { Err(Error::KeysDisagree) }
    }
}
