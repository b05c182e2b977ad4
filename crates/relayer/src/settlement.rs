//! From a proven order to its key on the chain: the last checks, the ledger's charge, and the sending.

use std::time::Duration;

use futures::{
    StreamExt,
    future::{join, join_all},
    stream,
};
use tokio::time::{Instant, sleep, timeout_at};
use twinmarket_ledger::Charge;
use twinmarket_node_client::{self as client, Market};
use twinmarket_protocol::{Amount, OrderId, OrderState, RefundReason, Refusal, Settlement};

use crate::{
    Error, Relayer, Step, Warning,
    order::{OrderFacts, Stop, decline_unless},
    pass::{TrainingCount, check_finality},
    queue::Outcomes,
};

/// The waits between tries of a settlement. If all fail, it is [sent again](crate::resend) later.
const RETRY_DELAYS: [Duration; 3] =
    [Duration::from_millis(200), Duration::from_secs(1), Duration::from_secs(3)];

/// A key waits for the checks of its whole batch, so this is how old its own can be.
const LONGEST_CHECK: Duration = Duration::from_secs(20);
/// So few that a slow node finishes some checks in time, and not none of a whole batch's.
const CHECKS_AT_ONCE: usize = 8;

/// An order whose proof is made.
pub(crate) struct Proven {
    pub facts: OrderFacts,
    pub settlement: Settlement,
}

impl Relayer {
    /// No refund comes between an order's last checks and its key.
    pub(crate) async fn settle_together(&self, proven: Vec<Proven>) -> Outcomes {
        let verdicts = self.commit_to(&proven).await;
        let (mut committed, mut stopped) = (Vec::new(), Vec::new());
        for (order, verdict) in proven.into_iter().zip(verdicts) {
            match verdict {
                Ok(()) => committed.push(order),
                Err(stop) => stopped.push((order.facts, stop)),
            }
        }
        let give_up =
            async |(facts, stop): (OrderFacts, Stop)| (facts.id, self.give_up(&facts, stop).await);
        let (sent, given_up) =
            join(self.send_keys(&committed), join_all(stopped.into_iter().map(give_up))).await;
        committed.iter().map(|it| it.facts.id).zip(sent).chain(given_up).collect()
    }

    /// All that must be so before keys are first sent, with a verdict for each. The ledger's charge is
    /// the point of no return.
    async fn commit_to(&self, batch: &[Proven]) -> Vec<Result<(), Stop>> {
        // Afresh for each batch, since a key follows. It may wait on the mailbox, so all of it ends
        // before any check begins.
        let training = TrainingCount::default();
        let counted = join_all(batch.iter().map(|_| self.count_training_once(&training))).await;

        let until = Instant::now() + LONGEST_CHECK;
        let check = async |(order, counted): (&Proven, Result<(), Error>)| {
            counted?;
            timeout_at(until, self.check_again(order.facts.id))
                .await
                .map_err(|_| Error::SlowNode)?
        };
        let checks = stream::iter(batch.iter().zip(counted)).map(check);
        let checked: Vec<_> = checks.buffered(CHECKS_AT_ONCE).collect().await;

        let charge = |(Proven { facts, settlement }, checked): (&Proven, Result<(), Stop>)| {
            checked?;
            self.holdings.keep_settlement(&facts.charge, settlement)?;
            decline_unless(
                self.holdings.ledger().try_charge(&facts.charge)?,
                RefundReason::NoBudget,
            )
        };
        batch.iter().zip(checked).map(charge).collect()
    }

    /// Proving took time, in which the owner may have changed their mind. What is not yet final cannot
    /// allow a key, but it can stop one.
    async fn check_again(&self, id: OrderId) -> Result<(), Stop> {
        let facts = self.facts_of(self.market.view().await?, id).await?;
        self.check_can_send(&facts).await?;
        for seen in [&facts, &self.facts_of(self.market.unfinalized_view().await?, id).await?] {
            seen.order.check_state(OrderState::Confirmed)?;
            self.check_terms(seen)?;
        }
        Ok(())
    }

    /// A settlement that cannot land would still show its key to the node.
    pub(crate) async fn check_can_send(&self, facts: &OrderFacts) -> Result<(), Error> {
        check_finality(facts.now)?;
        // Others may be on their way, and each costs under a quarter of the allowance.
        let allowances = 1 + self.watch.open.len().min(Settlement::MAX_BATCH) as u128 / 4;
        let fees = Amount(Market::CALL_ALLOWANCE.0 * allowances);
        Ok(self.market.chain().check_can_pay(facts.relayer.id(), fees).await?)
    }

    /// Sends in one transaction the keys that have one sender. Whatever that leaves unsettled, for
    /// any reason, is then sent by itself.
    async fn send_keys(&self, all: &[Proven]) -> Vec<Result<Step, Error>> {
        let same_sender = |a: &Proven, b: &Proven| a.facts.relayer.id() == b.facts.relayer.id();
        let send_batch = async |batch: &[Proven]| {
            let settlements: Vec<Settlement> = batch.iter().map(|it| it.settlement).collect();
            let sent = self.market.settle_batch(&batch[0].facts.relayer, &settlements).await;
            sent.map_err(|error| self.warn(Warning::BatchFailed(error.into()))).unwrap_or_default()
        };
        let batches = all.chunk_by(same_sender).filter(|batch| batch.len() > 1);
        let settled = join_all(batches.map(send_batch)).await.concat();

        let finish = async |Proven { facts, settlement }: &Proven| {
            if !settled.contains(&facts.id) {
                self.send_key(facts, settlement)
                    .await
                    .inspect_err(|_| self.resend_later(facts.id))?;
            }
            Ok(self.close(facts))
        };
        join_all(all.iter().map(finish)).await
    }

    /// Once the key may be public nothing is checked again: declining would only give the answer
    /// away unpaid.
    pub(crate) async fn send_key_again(&self, facts: &OrderFacts) -> Result<Step, Error> {
        let kept = self.holdings.settlement(facts.id, &facts.charge)?;
        self.send_key(facts, &kept.ok_or(Error::SettlementLost(facts.id))?).await?;
        Ok(self.close(facts))
    }

    async fn send_key(&self, facts: &OrderFacts, settlement: &Settlement) -> Result<(), Error> {
        let mut delays = RETRY_DELAYS.into_iter();
        loop {
            match self.market.settle(&facts.relayer, settlement).await {
                // An earlier try landed although its reply was lost.
                Ok(()) | Err(client::Error::Refused(Refusal::AlreadySettled)) => return Ok(()),
                Err(error) => match delays.next() {
                    Some(delay) if error.refusal().is_none() => sleep(delay).await,
                    _ => return Err(error.into()),
                },
            }
        }
    }

    fn close(&self, facts: &OrderFacts) -> Step {
        self.forget_key(facts.id, &facts.charge, true);
        Step::Settled(facts.order.price.split_fee_down().0)
    }

    /// Drops what was kept to settle an order that has ended, however it did. It cannot fail, or
    /// one bad file would keep every other order waiting: in doubt, the owner is warned.
    pub(crate) fn forget_key(&self, id: OrderId, charge: &Charge, is_paid: bool) {
        let is_lost = !is_paid && !matches!(self.holdings.settlement(id, charge), Ok(None));
        if is_lost && self.holdings.ledger().holds(charge).unwrap_or(true) {
            self.warn(Warning::KeyUnpaid(id));
        }
        self.holdings.drop_settlement(charge).ok();
    }
}
