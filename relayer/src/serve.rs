//! The seller's steps in one sale.
//!
//! Every decision here rests on public facts and the ledger, never on health data, so neither a
//! refusal nor its absence tells the buyer anything.

use std::time::Duration;

use tokio::time::sleep;
use twinmarket_federation::{Fault, fetch_model, provable};
use twinmarket_ledger::Charge;
use twinmarket_node_client::{self as client, Account, Market, View};
use twinmarket_proofs::{Weights, noise_table_for};
use twinmarket_protocol::{
    Address, Amount, Asker, Claim, Grant, Listing, ModelQuery, Order, OrderId, OrderState, Proof,
    RefundReason, Refusal, Scalar, Timestamp,
};

use crate::{
    Error, Relayer, Step,
    charge::charge_of,
    envelope::Slot,
    prover::Task,
    relayer::{ORDERS_AT_ONCE, check_finality},
};

/// The waits between tries of a settlement. If all fail, the next pass tries again.
const RETRY_DELAYS: [Duration; 3] =
    [Duration::from_millis(200), Duration::from_secs(1), Duration::from_secs(3)];

/// An order and all that bears on it, at one block.
struct Case {
    id: OrderId,
    order: Order,
    listing: Listing,
    grant: Grant,
    buyer: Asker,
    now: Timestamp,
    charge: Charge,
    /// Whether the ledger has the order, in which case its key may be public already.
    key_sent: bool,
    relayer: Account,
}

/// Why a step stops short.
enum Stop {
    Decline(RefundReason),
    Fail(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Fail(error.into())
    }
}

fn decline_unless(condition: bool, reason: RefundReason) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Decline(reason)) }
}

impl Relayer {
    /// Takes the seller's next step, if it is the seller's turn.
    pub(crate) async fn serve(&self, id: OrderId) -> Result<Option<Step>, Error> {
        let case = self.case(self.market.view().await?, id).await?;
        let outcome = match case.order.state {
            OrderState::Settled | OrderState::Refunded => Ok(None),
            _ if case.order.is_overdue(case.now) => self.expire(&case).await,
            OrderState::Offered => self.answer(&case).await,
            OrderState::Confirmed => self.settle(&case).await,
        };
        let outcome = match outcome {
            Ok(step) => Ok(step),
            Err(Stop::Fail(error)) => Err(error),
            Err(Stop::Decline(reason)) => {
                let declined = self.market.decline(&case.relayer, id, reason).await;
                declined.map(|()| Some(Step::Refunded(reason))).map_err(Error::from)
            }
        };
        if let Ok(Some(Step::Refunded(_))) = outcome {
            pay_refund(&self.market, &case.relayer, case.order.buyer).await;
        }
        match outcome {
            // The buyer cancelled it, or someone expired it, a moment before.
            Err(error) if error.refusal() == Some(Refusal::AlreadyRefunded) => Ok(None),
            other => other,
        }
    }

    async fn case(&self, view: View, id: OrderId) -> Result<Case, Error> {
        let order = view.order(id).await?;
        let listing = view.listing(order.listing).await?;
        let charge = charge_of(self.market.id(), id, &order.offer);
        Ok(Case {
            id,
            grant: view.grant(order.offer.grant).await?,
            buyer: view.asker(order.buyer).await?,
            now: view.clock().await?,
            key_sent: self.holdings.ledger().holds(&charge)?,
            relayer: self.holdings.relayer_key(listing.relayer)?,
            order,
            listing,
            charge,
        })
    }

    async fn expire(&self, case: &Case) -> Result<Option<Step>, Stop> {
        self.market.expire(&case.relayer, case.id).await?;
        self.holdings.drop_settlement(&case.charge)?;
        Ok(Some(Step::Refunded(RefundReason::Expired)))
    }

    async fn answer(&self, case: &Case) -> Result<Option<Step>, Stop> {
        self.check_terms(case)?;
        let has_room = case.grant.check_room(&case.listing, case.order.offer.cost()).is_ok();
        decline_unless(has_room, RefundReason::NoBudget)?;
        let slot = Slot::new(&self.market, case.id);
        if case.order.awaits_approval(&case.grant)
            || !slot.signed_by(&self.mailbox, case.relayer.address()).await?.0.is_empty()
        {
            return Ok(None);
        }

        self.count_training().await?;
        self.check_terms(case)?;
        let answer = self.work_out(case).await?.answer()?;
        let envelope = slot.seal(&answer.locked, &case.order.offer.buyer_key, &case.relayer);
        slot.post(&self.mailbox, &envelope.ok_or(Stop::Decline(RefundReason::BadOffer))?).await?;
        Ok(Some(Step::Answered))
    }

    async fn settle(&self, case: &Case) -> Result<Option<Step>, Stop> {
        // Once the key may be public nothing is checked again: declining would only give the answer
        // away unpaid.
        let (key, proof) = if case.key_sent {
            self.holdings.settlement(&case.charge)?.ok_or(Error::SettlementLost(case.id))?
        } else {
            self.commit_to_settle(case).await?
        };
        self.send_key(case, key, &proof).await?;
        self.holdings.drop_settlement(&case.charge)?;
        Ok(Some(Step::Settled(case.order.price.split_fee_down().0)))
    }

    /// All that must be so before a key is first sent. The ledger's charge is the point of no return.
    async fn commit_to_settle(&self, case: &Case) -> Result<(Scalar, Proof), Stop> {
        self.check_terms(case)?;
        self.check_can_send(case).await?;
        let task = self.work_out(case).await?;
        let answer = task.answer()?;
        let confirmed_ours = answer.locked.confirmation() == case.order.confirmation;
        decline_unless(confirmed_ours, RefundReason::BadConfirmation)?;
        let view = self.market.view().await?;
        let proof = self.prover.prove(&view, &self.mailbox, task, answer.key, self.pace).await?;

        // Proving took time, in which the owner may have changed their mind. What is not yet final
        // cannot allow a key, but it can stop one.
        self.count_training().await?;
        let case = self.case(self.market.view().await?, case.id).await?;
        self.check_can_send(&case).await?;
        for seen in [&case, &self.case(self.market.unfinalized_view().await?, case.id).await?] {
            seen.order.check_state(OrderState::Confirmed)?;
            self.check_terms(seen)?;
        }
        self.holdings.keep_settlement(&case.charge, answer.key, &proof)?;
        decline_unless(self.holdings.ledger().try_charge(&case.charge)?, RefundReason::NoBudget)?;
        Ok((answer.key, proof))
    }

    /// A settlement that cannot land would still show its key to the node.
    async fn check_can_send(&self, case: &Case) -> Result<(), Error> {
        check_finality(case.now)?;
        // Others may be on their way, and each costs under a quarter of the allowance.
        let allowances = 1 + self.watch.open.len().min(ORDERS_AT_ONCE) as u128 / 4;
        let fees = Amount(Market::CALL_ALLOWANCE.0 * allowances);
        Ok(self.market.chain().check_can_pay(case.relayer.id(), fees).await?)
    }

    /// The relayer's own check of consent, privacy and time, which does not trust the contract's.
    fn check_terms(&self, case: &Case) -> Result<(), Stop> {
        let Case { order, listing, grant, buyer, now, .. } = case;
        let consent = grant.check_consent(listing, *buyer, &order.offer, *now);
        let unapproved = order.state == OrderState::Confirmed && order.awaits_approval(grant);
        decline_unless(consent.is_ok() && !unapproved, RefundReason::NoConsent)?;
        decline_unless(!self.holdings.is_declined(&case.charge)?, RefundReason::Declined)?;
        let in_time = now.plus(Self::DEADLINE_MARGIN) <= order.offer.deadline;
        decline_unless(in_time, RefundReason::TooLate)?;
        decline_unless(self.holdings.ledger().has_room_for(&case.charge)?, RefundReason::NoBudget)
    }

    async fn work_out(&self, case: &Case) -> Result<Task, Stop> {
        let Case { order, .. } = case;
        let table = noise_table_for(order.offer.query, order.offer.epsilon);
        decline_unless(table == order.offer.noise_table, RefundReason::BadOffer)?;

        let endorsed =
            self.watch.open.get(&case.id).is_some_and(|open| open.endorsed == order.snapshot);
        let opening = self.holdings.opening(order.snapshot.commitment)?;
        let opening = opening.filter(|opening| endorsed && opening.range() == order.snapshot.range);
        let opening = opening.ok_or(Stop::Decline(RefundReason::SnapshotGone))?;

        match (Claim::of_order(self.market.address(), case.id, order)?, order.offer.query.model()) {
            (Claim::Aggregate(statement), _) => Ok(Task::Aggregate(opening, statement)),
            (Claim::Model(statement), Some(query)) => {
                Ok(Task::Model(opening, self.weights(&query).await?.into(), statement))
            }
            (Claim::Model(_), None) => Err(Stop::Decline(RefundReason::BadOffer)),
        }
    }

    /// The weights of the model that the grant names, worked out from its file.
    async fn weights(&self, query: &ModelQuery) -> Result<Weights, Stop> {
        let registry = self.market.federations().await?.view().await?;
        let weights = match fetch_model(&registry, &self.mailbox, query.model).await {
            Ok((_, model)) => provable(&model).ok(),
            Err(error) if error.fault() == Some(&Fault::WrongTerms) => None,
            Err(other) => return Err(other.into()),
        };
        weights.filter(|it| it.terms() == query.terms).ok_or(Stop::Decline(RefundReason::BadModel))
    }

    async fn send_key(&self, case: &Case, key: Scalar, proof: &Proof) -> Result<(), Error> {
        let mut delays = RETRY_DELAYS.into_iter();
        loop {
            match self.market.settle(&case.relayer, case.id, key, proof).await {
                // An earlier try landed although its reply was lost.
                Ok(()) | Err(client::Error::Refused(Refusal::AlreadySettled)) => return Ok(()),
                Err(error) => match delays.next() {
                    Some(delay) if error.refusal().is_none() => sleep(delay).await,
                    _ => return Err(error.into()),
                },
            }
        }
    }
}

/// Hands a buyer their refund, as a courtesy: it stays theirs to withdraw if this fails. A contract
/// is left to do that itself, since it could make the payment cost whatever it likes.
pub async fn pay_refund(market: &Market, payer: &Account, buyer: Address) {
    if market.chain().code(buyer).await.is_ok_and(|code| code.is_empty()) {
        market.withdraw(payer, buyer).await.ok();
    }
}
