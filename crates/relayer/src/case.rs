//! What the seller knows of an order, and whether it should be served.
//!
//! Every decision here rests on public facts and the ledger, never on health data, so neither a
//! refusal nor its absence tells the buyer anything.

use twinmarket_federation::{Fault, fetch_model, provable};
use twinmarket_ledger::Charge;
use twinmarket_node_client::{Account, View};
use twinmarket_proofs::{Weights, noise_table_for};
use twinmarket_protocol::{
    Asker, Claim, Grant, Listing, ModelQuery, Order, OrderId, OrderState, RefundReason, Timestamp,
};

use crate::{Error, Relayer, charge::charge_of, prover::Task};

/// An order and all that bears on it, at one block.
pub(crate) struct Case {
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

impl Relayer {
    pub(crate) async fn case(&self, view: View, id: OrderId) -> Result<Case, Error> {
        let order = view.order(id).await?;
        let listing = view.listing(order.listing).await?;
        let charge = charge_of(self.market.id(), id, &order.offer);
        let key_sent = self.holdings.ledger().holds(&charge)?;
        let relayer = match self.holdings.relayer_key(listing.relayer) {
            // The listing has gone to another machine, and the contract still pays the earlier key.
            Err(missing) if key_sent => {
                self.holdings.relayer_key(order.settler).or(Err(missing))?
            }
            other => other?,
        };
        Ok(Case {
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
    pub(crate) fn check_terms(&self, case: &Case) -> Result<(), Stop> {
        let Case { order, listing, grant, buyer, now, .. } = case;
        let consent = grant.check_consent(listing, *buyer, &order.offer, *now);
        let unapproved = order.state == OrderState::Confirmed && order.awaits_approval(grant);
        decline_unless(consent.is_ok() && !unapproved, RefundReason::NoConsent)?;
        decline_unless(!self.holdings.is_declined(&case.charge)?, RefundReason::Declined)?;
        let in_time = now.plus(Self::DEADLINE_MARGIN) <= order.offer.deadline;
        decline_unless(in_time, RefundReason::TooLate)?;
        decline_unless(self.holdings.ledger().has_room_for(&case.charge)?, RefundReason::NoBudget)
    }

    pub(crate) async fn work_out(&self, case: &Case) -> Result<Task, Stop> {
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
}
