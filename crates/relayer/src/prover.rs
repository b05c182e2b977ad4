//! An order's answer and its proof, in the circuit for its kind of query.

use std::{num::NonZero, sync::Arc, thread, time::Duration};

use tokio::{
    sync::{OnceCell, Semaphore},
    time::{Instant, sleep},
};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::View;
use twinmarket_proofs::{Answer, ModelProvingKey, Opening, ProvingKey, Verifier, Weights};
use twinmarket_protocol::{
    Circuit, FigureStatement, ModelStatement, OrderClaim, Proof, Scalar, Statement, VerifyingKey,
};
use twinmarket_sale::{blocking, operator::proving_key};

use crate::Error;

/// An order's statement, with all that answering it takes.
pub(crate) enum Task {
    Aggregate(Opening, Statement),
    Figure(Opening, FigureStatement),
    Model(Opening, Box<Weights>, ModelStatement),
}

impl Task {
    /// The answer is a function of the snapshot and the order, so it is the same on every try.
    pub fn answer(&self) -> Result<Answer, Error> {
        Ok(match self {
            Self::Aggregate(opening, it) => opening.answer(&it.request, it.order_tag)?,
            Self::Figure(opening, it) => opening.figure_answer(&it.request, it.order_tag)?,
            Self::Model(opening, weights, it) => {
                opening.model_answer(weights, &it.request, it.order_tag)?
            }
        })
    }
}

/// One circuit's keys, ready for use.
struct Keys<P> {
    proving: Arc<P>,
    verifying: VerifyingKey,
    verifier: Verifier,
}

impl<P> Keys<P> {
    /// Fetches and prepares them if `kept` is empty. The contract's key is compared every time, since
    /// a chain that is rolled back can come to hold another market at the same address.
    async fn of<'a>(
        circuit: Circuit,
        kept: &'a OnceCell<Self>,
        view: &View,
        mailbox: &Mailbox,
        decode: fn(&[u8]) -> Result<P, twinmarket_proofs::Error>,
    ) -> Result<&'a Self, Error> {
        let on_chain = view.verifying_key(circuit).await?;
        let load = async {
            let verifier = Verifier::new(&on_chain)?;
            let proving = Arc::new(decode(&proving_key(view, mailbox, circuit).await?)?);
            Ok::<_, Error>(Self { proving, verifying: on_chain.clone(), verifier })
        };
        let keys = kept.get_or_try_init(|| load).await?;
        if keys.verifying == on_chain { Ok(keys) } else { Err(Error::KeysDisagree) }
    }

    fn verified(&self, claim: &OrderClaim, proof: Proof) -> Result<Proof, Error> {
        if self.verifier.verify_order(claim, &proof) { Ok(proof) } else { Err(Error::KeysDisagree) }
    }
}

/// Proves for one market, with each circuit's keys fetched when they are first needed.
pub(crate) struct Prover {
    aggregate: OnceCell<Keys<ProvingKey>>,
    model: OnceCell<Keys<ModelProvingKey>>,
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
        pace: Duration,
    ) -> Result<Proof, Error> {
        let of_days =
            || Keys::of(Circuit::Aggregate, &self.aggregate, view, mailbox, ProvingKey::from_bytes);
        match task {
            Task::Aggregate(opening, statement) => {
                let keys = of_days().await?;
                let statement = Statement { key, ..statement };
                let proving = Arc::clone(&keys.proving);
                let proof = self.paced(pace, move || proving.prove(&opening, &statement)).await?;
                keys.verified(&OrderClaim::Aggregate(statement), proof)
            }
            Task::Figure(opening, statement) => {
                let keys = of_days().await?;
                let statement = FigureStatement { key, ..statement };
                let proving = Arc::clone(&keys.proving);
                let proof =
                    self.paced(pace, move || proving.prove_figure(&opening, &statement)).await?;
                keys.verified(&OrderClaim::Figure(statement), proof)
            }
            Task::Model(opening, weights, statement) => {
                let keys = Keys::of(
                    Circuit::Model,
                    &self.model,
                    view,
                    mailbox,
                    ModelProvingKey::from_bytes,
                )
                .await?;
                let statement = ModelStatement { key, ..statement };
                let proving = Arc::clone(&keys.proving);
                let proof =
                    self.paced(pace, move || proving.prove(&opening, &weights, &statement)).await?;
                keys.verified(&OrderClaim::Model(statement), proof)
            }
        }
    }

    /// It keeps its core until the beat, or the times of proofs that queue would add up and show.
    async fn paced(
        &self,
        pace: Duration,
        work: impl FnOnce() -> Result<Proof, twinmarket_proofs::Error> + Send + 'static,
    ) -> Result<Proof, Error> {
        let _core = self.cores.acquire().await.map_err(|_| Error::Interrupted)?;
        let started = Instant::now();
        let proof = blocking(work).await?;
        sleep(wait_for_beat(started.elapsed(), pace)).await;
        Ok(proof)
    }
}

/// How long from `elapsed` to the next whole multiple of `pace`.
fn wait_for_beat(elapsed: Duration, pace: Duration) -> Duration {
    let past_beat = elapsed.as_nanos().checked_rem(pace.as_nanos()).unwrap_or_default();
    pace.saturating_sub(Duration::from_nanos(past_beat.try_into().unwrap_or(u64::MAX)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn proofs_of_any_length_end_on_a_beat() {
        let wait = |elapsed, pace| {
            wait_for_beat(Duration::from_millis(elapsed), Duration::from_millis(pace)).as_millis()
        };
        assert_eq!([wait(400, 2000), wait(900, 2000), wait(2300, 2000)], [1600, 1100, 1700]);
        assert_eq!(wait(400, 0), 0);
    }
}
