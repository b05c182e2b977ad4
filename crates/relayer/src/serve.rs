//! The seller's next step on each open order.

use std::{future::ready, time::Duration};

use futures::{
    StreamExt,
    future::{join, join_all},
    stream,
};
use tokio::{
    sync::mpsc::{self, UnboundedReceiver},
    time::{Instant, timeout_at},
};
use twinmarket_node_client::{Account, Market};
use twinmarket_protocol::{Address, OrderId, OrderState, RefundReason, Refusal, Settlement};

use crate::{
    Error, Relayer, Step, Warning,
    case::{Case, Stop, decline_unless},
    envelope::Slot,
    settle::Proven,
};

/// How long a proven order waits for others that are still being worked on, to share their batch.
const LONGEST_GATHERING: Duration = Duration::from_secs(30);

pub(crate) type Outcomes = Vec<(OrderId, Result<Step, Error>)>;

/// What comes of working on one order by itself.
enum Turn {
    /// `None` if it was not the seller's turn.
    Done(Option<Step>),
    Proven(Box<Proven>),
}

impl Relayer {
    /// Gives each order that moved or failed, from the oldest.
    pub(crate) async fn serve_all(&self, orders: &[OrderId]) -> Outcomes {
        let (proven, queue) = mpsc::unbounded_channel();
        let serve = async |&id| (id, self.serve(id).await);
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

    async fn serve(&self, id: OrderId) -> Result<Turn, Error> {
        let case = self.case(self.market.view().await?, id).await?;
        let outcome = match case.order.state {
            OrderState::Settled | OrderState::Refunded => Ok(None),
            _ if case.order.is_overdue(case.now) => Ok(Some(self.expire(&case).await?)),
            OrderState::Offered => self.answer(&case).await,
            OrderState::Confirmed if case.key_sent => Ok(Some(self.send_key_again(&case).await?)),
            OrderState::Confirmed => match self.prove(&case).await {
                Ok(settlement) => return Ok(Turn::Proven(Proven { case, settlement }.into())),
                Err(stop) => Err(stop),
            },
        };
        Ok(Turn::Done(match outcome {
            Ok(step) => step,
            Err(stop) => Some(self.give_up(&case, stop).await?),
        }))
    }

    async fn settle_in_batches(&self, mut queue: UnboundedReceiver<Proven>) -> Outcomes {
        let mut outcomes = Outcomes::new();
        while let Some(first) = queue.recv().await {
            let (mut batch, until) = (vec![first], Instant::now() + LONGEST_GATHERING);
            while batch.len() < Settlement::MAX_BATCH
                && let Ok(Some(next)) = timeout_at(until, queue.recv()).await
            {
                batch.push(next);
            }
            outcomes.extend(self.settle_together(batch).await);
        }
        outcomes
    }

    /// No refund comes between an order's last checks and its key.
    async fn settle_together(&self, proven: Vec<Proven>) -> Outcomes {
        let verdicts = self.commit_to(&proven).await;
        let (mut committed, mut stopped) = (Vec::new(), Vec::new());
        for (order, verdict) in proven.into_iter().zip(verdicts) {
            match verdict {
                Ok(()) => committed.push(order),
                Err(stop) => stopped.push((order.case, stop)),
            }
        }
        let give_up = async |(case, stop): (Case, Stop)| (case.id, self.give_up(&case, stop).await);
        let (sent, given_up) =
            join(self.send_keys(&committed), join_all(stopped.into_iter().map(give_up))).await;
        committed.iter().map(|it| it.case.id).zip(sent).chain(given_up).collect()
    }

    async fn give_up(&self, case: &Case, stop: Stop) -> Result<Step, Error> {
        let reason = match stop {
            Stop::Decline(reason) => reason,
            Stop::Fail(error) => return Err(error),
        };
        self.market.decline(&case.relayer, case.id, reason).await?;
        pay_refund(&self.market, &case.relayer, case.order.buyer).await;
        Ok(Step::Refunded(reason))
    }

    async fn expire(&self, case: &Case) -> Result<Step, Error> {
        self.market.expire(&case.relayer, case.id).await?;
        self.forget_key(case.id, &case.charge, false);
        pay_refund(&self.market, &case.relayer, case.order.buyer).await;
        Ok(Step::Refunded(RefundReason::Expired))
    }

    async fn answer(&self, case: &Case) -> Result<Option<Step>, Stop> {
        self.check_terms(case)?;
        let has_room = case.grant.check_room(&case.listing, case.order.offer.cost()).is_ok();
        decline_unless(has_room, RefundReason::NoBudget)?;
        if case.order.awaits_approval(&case.grant) {
            return Ok(None);
        }
        let slot = Slot::new(&self.market, case.id);
        let (sent, skipped) = slot.signed_by(&self.mailbox, case.relayer.address()).await?;
        if skipped > 0 {
            self.warn(Warning::SkippedBlobs(case.id, skipped));
        }
        if !sent.is_empty() {
            return Ok(None);
        }

        self.count_training().await?;
        self.check_terms(case)?;
        let answer = self.work_out(case).await?.answer()?;
        let envelope = slot.seal(&answer.locked, &case.order.offer.buyer_key, &case.relayer);
        slot.post(&self.mailbox, &envelope.ok_or(Stop::Decline(RefundReason::BadOffer))?).await?;
        Ok(Some(Step::Answered))
    }
}

/// Hands a buyer their refund, as a courtesy: it stays theirs to withdraw if this fails. A contract
/// is left to do that itself, since it could make the payment cost whatever it likes.
pub async fn pay_refund(market: &Market, payer: &Account, buyer: Address) {
    if market.chain().code(buyer).await.is_ok_and(|code| code.is_empty()) {
        market.withdraw(payer, buyer).await.ok();
    }
}
