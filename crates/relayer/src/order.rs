//! The seller's steps on one order: check its terms, answer it, prove the answer, or refund it.
//!
//! Every decision here rests on public facts and the ledger, never on health data, so neither a
//! refusal nor its absence tells the buyer anything.

use twinmarket_federation::Fault;
use twinmarket_ledger::{Charge, Limit};
use twinmarket_node_client::{Account, View};
use twinmarket_proofs::{Weights, names_right_noise};
use twinmarket_protocol::{
    Asker, Grant, Listing, Order, OrderClaim, OrderId, OrderState, RefundReason, Settlement,
    Timestamp,
};
use twinmarket_sale::{envelope::Slot, owner::charge_of, pay_refund};

use crate::{Error, Relayer, Step, Warning, pass::TrainingCount, prover::Task, settlement::Proven};

/// An order and all that bears on it, at one block.
pub(crate) struct OrderFacts {
    pub id: OrderId,
    pub order: Order,
    pub listing: Listing,
    pub grant: Grant,
    pub buyer: Asker,
    pub now: Timestamp,
    pub charge: Charge,
    /// Whether the ledger has the order, in which case its key may be public already.
    pub key_sent: bool,
    pub relayer: Account,
}

/// Why a step stops short.
pub(crate) enum Stop {
    Decline(RefundReason),
    Fail(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Fail(error.into())
    }
}

pub(crate) fn decline_unless(condition: bool, reason: RefundReason) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Decline(reason)) }
}

/// What comes of working on one order by itself.
pub(crate) enum Turn {
    /// `None` if it was not the seller's turn.
    Done(Option<Step>),
    Proven(Box<Proven>),
}

impl Relayer {
    /// Takes the seller's next step on an order, short of sending a new key.
    pub(crate) async fn serve(&self, id: OrderId, training: &TrainingCount) -> Result<Turn, Error> {
        let facts = self.facts_of(self.market.view().await?, id).await?;
        let outcome = match facts.order.state {
            OrderState::Settled | OrderState::Refunded => Ok(None),
            _ if facts.order.is_overdue(facts.now) => Ok(Some(self.expire(&facts).await?)),
            OrderState::Offered => self.answer(&facts, training).await,
            OrderState::Confirmed if facts.key_sent => Ok(Some(self.send_key_again(&facts).await?)),
            OrderState::Confirmed => match self.prove(&facts).await {
                Ok(settlement) => return Ok(Turn::Proven(Proven { facts, settlement }.into())),
                Err(stop) => Err(stop),
            },
        };
        Ok(Turn::Done(match outcome {
            Ok(step) => step,
            Err(stop) => Some(self.give_up(&facts, stop).await?),
        }))
    }

    /// Puts the locked answer in the mailbox, unless it is there or must wait for the owner.
    async fn answer(
        &self,
        facts: &OrderFacts,
        training: &TrainingCount,
    ) -> Result<Option<Step>, Stop> {
        self.check_terms(facts)?;
        decline_unless(self.has_room(facts).await?, RefundReason::NoBudget)?;
        if facts.order.awaits_approval(&facts.grant) {
            return Ok(None);
        }
        let slot = Slot::new(&self.market, facts.id);
        let (sent, skipped) = slot.signed_by(&self.mailbox, facts.relayer.address()).await?;
        if skipped > 0 {
            self.warn(Warning::SkippedBlobs(facts.id, skipped));
        }
        if !sent.is_empty() {
            return Ok(None);
        }

        // The count may raise the ledger, and leave no room after all.
        self.count_training_once(training).await?;
        self.check_cap(facts)?;
        let answer = self.task_for(facts).await?.answer()?;
        let envelope = slot.seal(&answer.locked, &facts.order.offer.buyer_key, &facts.relayer);
        slot.post(&self.mailbox, &envelope.ok_or(Stop::Decline(RefundReason::BadOffer))?).await?;
        Ok(Some(Step::Answered))
    }

    /// Whether the contract would reserve an order that is not yet confirmed.
    async fn has_room(&self, facts: &OrderFacts) -> Result<bool, Error> {
        let OrderFacts { order, listing, grant, .. } = facts;
        let (window, cost) = (order.window(), order.offer.cost());
        let view = self.market.view().await?;
        let months = view.monthly_budget(order.listing, listing, window).await?;
        Ok(grant.check_room(listing, cost).is_ok()
            && months.is_none_or(|months| months.check_room(window, cost).is_ok()))
    }

    /// Proves the answer that the buyer confirmed. Its key stays secret so far.
    async fn prove(&self, facts: &OrderFacts) -> Result<Settlement, Stop> {
        self.check_terms(facts)?;
        self.check_can_send(facts).await?;
        let task = self.task_for(facts).await?;
        let answer = task.answer()?;
        let confirmed_ours = answer.locked.confirmation() == facts.order.confirmation;
        decline_unless(confirmed_ours, RefundReason::BadConfirmation)?;
        let view = self.market.view().await?;
        let proof = self.prover.prove(&view, &self.mailbox, task, answer.key, self.pace).await?;
        Ok(Settlement { order: facts.id, key: answer.key, proof })
    }

    pub(crate) async fn give_up(&self, facts: &OrderFacts, stop: Stop) -> Result<Step, Error> {
        let reason = match stop {
            Stop::Decline(reason) => reason,
            Stop::Fail(error) => return Err(error),
        };
        self.market.decline(&facts.relayer, facts.id, reason).await?;
        pay_refund(&self.market, &facts.relayer, facts.order.buyer).await;
        Ok(Step::Refunded(reason))
    }

    async fn expire(&self, facts: &OrderFacts) -> Result<Step, Error> {
        self.market.expire(&facts.relayer, facts.id).await?;
        self.forget_key(facts.id, &facts.charge, false);
        pay_refund(&self.market, &facts.relayer, facts.order.buyer).await;
        Ok(Step::Refunded(RefundReason::Expired))
    }

    pub(crate) async fn facts_of(&self, view: View, id: OrderId) -> Result<OrderFacts, Error> {
        let order = view.order(id).await?;
        let listing = view.listing(order.listing).await?;
        let charge = charge_of(self.market.id(), id, &order.offer, order.snapshot.range);
        // Read each time, since an order is served again in the very pass that charges it.
        let key_sent = self.holdings.ledger().holds(&charge)?;
        let relayer = match self.holdings.relayer_key(listing.relayer) {
            // The listing has gone to another machine, and the contract still pays the earlier key.
            Err(missing) if key_sent => {
                self.holdings.relayer_key(order.settler).or(Err(missing))?
            }
            other => other?,
        };
        Ok(OrderFacts {
            id,
            grant: view.grant(order.offer.grant).await?,
            buyer: view.asker(order.buyer).await?,
            now: view.clock().await?,
            key_sent,
            relayer,
            order,
            listing,
            charge,
        })
    }

    /// The relayer's own check of consent, privacy and time, which does not trust the contract's.
    pub(crate) fn check_terms(&self, facts: &OrderFacts) -> Result<(), Stop> {
        let OrderFacts { order, listing, grant, buyer, now, .. } = facts;
        let consent = grant.check_consent(listing, *buyer, &order.offer, *now);
        let unapproved = order.state == OrderState::Confirmed && order.awaits_approval(grant);
        decline_unless(consent.is_ok() && !unapproved, RefundReason::NoConsent)?;
        decline_unless(!self.holdings.is_declined(&facts.charge)?, RefundReason::Declined)?;
        let in_time = now.plus(Self::DEADLINE_MARGIN) <= order.offer.deadline;
        decline_unless(in_time, RefundReason::TooLate)?;
        self.check_cap(facts)
    }

    fn check_cap(&self, facts: &OrderFacts) -> Result<(), Stop> {
        let limit = self.holdings.ledger().limit_on(&facts.charge)?;
        if limit == Some(Limit::Delta) {
            self.warn(Warning::OverDeltaCap(facts.id));
        }
        decline_unless(limit.is_none(), RefundReason::NoBudget)
    }

    /// All that answering takes, if the offer is sound and its snapshot is one that the owner endorsed.
    async fn task_for(&self, facts: &OrderFacts) -> Result<Task, Stop> {
        let OrderFacts { order, .. } = facts;
        let is_known = order.offer.query.days().is_none_or(|it| it.measure().is_known());
        decline_unless(is_known && names_right_noise(&order.offer), RefundReason::BadOffer)?;

        let endorsed =
            self.watch.open.get(&facts.id).is_some_and(|open| open.endorsed == order.snapshot);
        let opening = self.holdings.opening(order.snapshot.commitment)?;
        let opening = opening.filter(|opening| {
            endorsed
                && opening.range() == order.snapshot.range
                && opening.generation() == self.market.generation()
        });
        let opening = opening.ok_or(Stop::Decline(RefundReason::SnapshotGone))?;

        Ok(match OrderClaim::of_order(self.market.address(), facts.id, order)? {
            OrderClaim::Aggregate(statement) => Task::Aggregate(opening, statement),
            OrderClaim::Figure(statement) => Task::Figure(opening, statement),
            OrderClaim::Model(statement) => {
                Task::Model(opening, self.weights(order).await?.into(), statement)
            }
            _ => return Err(Stop::Decline(RefundReason::BadOffer)),
        })
    }

    /// The weights of the model that the order names, worked out from its file.
    async fn weights(&self, order: &Order) -> Result<Weights, Stop> {
        let query = order.offer.query.model().ok_or(Stop::Decline(RefundReason::BadOffer))?;
        let weights = match self.board().await?.weights(query.model).await {
            Ok(weights) => weights,
            Err(error) if error.fault() == Some(&Fault::WrongTerms) => None,
            Err(other) => return Err(other.into()),
        };
        weights.filter(|it| it.terms() == query.terms).ok_or(Stop::Decline(RefundReason::BadModel))
    }
}
