//! Working on many orders side by side, and gathering the proven ones into batches.

use std::{future::ready, time::Duration};

use futures::{StreamExt, future::join, stream};
use tokio::{
    sync::mpsc::{self, UnboundedReceiver},
    time::{Instant, timeout_at},
};
use twinmarket_protocol::{OrderId, Refusal, Settlement};

use crate::{Error, Relayer, Step, order::Turn, pass::TrainingCount, settlement::Proven};

/// How long a proven order waits for others that are still being worked on, to share their batch.
const LONGEST_GATHERING: Duration = Duration::from_secs(30);

pub(crate) type Outcomes = Vec<(OrderId, Result<Step, Error>)>;

impl Relayer {
    /// Gives each order that moved or failed, from the oldest.
    pub(crate) async fn serve_all(&self, orders: &[OrderId]) -> Outcomes {
        let (proven, queue) = mpsc::unbounded_channel();
        let training = TrainingCount::default();
        let serve = async |&id| (id, self.serve(id, &training).await);
        // Side by side, so that their proofs use every core and their transactions share blocks.
        let turns = stream::iter(orders).map(serve).buffer_unordered(Settlement::MAX_BATCH);
        let done = turns.filter_map(move |(id, turn)| {
            ready(match turn {
                Ok(Turn::Done(step)) => step.map(|step| (id, Ok(step))),
                Ok(Turn::Proven(order)) => {
                    proven.send(*order).err().map(|_| (id, Err(Error::Interrupted)))
                }
                Err(error) => Some((id, Err(error))),
            })
        });
        let (mut outcomes, settled): (Outcomes, _) =
            join(done.collect(), self.settle_in_batches(queue)).await;
        outcomes.extend(settled);
        // The buyer cancelled such an order, or someone expired it, a moment before.
        let is_overtaken = |error: &Error| error.refusal() == Some(Refusal::AlreadyRefunded);
        outcomes.retain(|(_, outcome)| !outcome.as_ref().is_err_and(is_overtaken));
        outcomes.sort_by_key(|(id, _)| *id);
        outcomes
    }

    async fn settle_in_batches(&self, mut queue: UnboundedReceiver<Proven>) -> Outcomes {
        let mut outcomes = Outcomes::new();
        while let Some(first) = queue.recv().await {
            let mut batch = vec![first];
            let until = Instant::now() + LONGEST_GATHERING;
            while batch.len() < Settlement::MAX_BATCH
                && let Ok(Some(next)) = timeout_at(until, queue.recv()).await
            {
                batch.push(next);
            }
            outcomes.extend(self.settle_together(batch).await);
        }
        outcomes
    }
}
