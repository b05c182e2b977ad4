//! An order's answer and its proof, in the circuit for its kind of query.

use std::{num::NonZero, sync::Arc, thread};

use tokio::sync::{OnceCell, Semaphore};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::View;
use twinmarket_proofs::{Answer, ModelProvingKey, Opening, ProvingKey, Verifier, Weights};
use twinmarket_protocol::{Circuit, Claim, ModelStatement, Proof, Scalar, Statement};

use crate::{Error, deployment::proving_key, error::blocking};

/// An order's statement, with all that answering it takes.
pub(crate) enum Task {
    Aggregate(Opening, Statement),
    Model(Opening, Box<Weights>, ModelStatement),
}

impl Task {
    /// The answer is a function of the snapshot and the order, so it is the same on every try.
    pub fn answer(&self) -> Result<Answer, Error> {
        Ok(match self {
            Self::Aggregate(opening, it) => opening.answer(&it.request, it.order_tag)?,
            Self::Model(opening, weights, it) => {
                opening.model_answer(weights, &it.request, it.order_tag)?
            }
        })
    }
}

/// A market's proving keys, each fetched when it is first needed.
pub(crate) struct Prover {
    aggregate: OnceCell<Arc<ProvingKey>>,
    model: OnceCell<Arc<ModelProvingKey>>,
    /// One proof for each core. More would only take memory.
    cores: Semaphore,
}

impl Prover {
    pub fn new() -> Self {
        let cores = Semaphore::new(thread::available_parallelism().map_or(1, NonZero::get));
        Self { aggregate: OnceCell::new(), model: OnceCell::new(), cores }
    }

    /// A proof that the contract will accept. It is checked with the contract's own key, because a
    /// settlement that fails gives the answer away.
    pub async fn prove(
        &self,
        view: &View,
        mailbox: &Mailbox,
        task: Task,
        key: Scalar,
    ) -> Result<Proof, Error> {
        let circuit =
            if matches!(task, Task::Model(..)) { Circuit::Model } else { Circuit::Aggregate };
        let verifier = Verifier::new(&view.verifying_key(circuit).await?)?;
        let fetch = async || proving_key(view, mailbox, circuit).await;
        let _core = self.cores.acquire().await.map_err(|_| Error::Interrupted)?;
        let (claim, proof) = match task {
            Task::Aggregate(opening, statement) => {
                let load = async || Ok::<_, Error>(ProvingKey::from_bytes(&fetch().await?)?.into());
                let prover = Arc::clone(self.aggregate.get_or_try_init(load).await?);
                let statement = Statement { key, ..statement };
                let proof = blocking(move || prover.prove(&opening, &statement)).await?;
                (Claim::Aggregate(statement), proof)
            }
            Task::Model(opening, weights, statement) => {
                let load =
                    async || Ok::<_, Error>(ModelProvingKey::from_bytes(&fetch().await?)?.into());
                let prover = Arc::clone(self.model.get_or_try_init(load).await?);
                let statement = ModelStatement { key, ..statement };
                let proof = blocking(move || prover.prove(&opening, &weights, &statement)).await?;
                (Claim::Model(statement), proof)
            }
        };
        if verifier.verify_claim(&claim, &proof) { Ok(proof) } else { Err(Error::KeysDisagree) }
    }
}
