//! Rebuilding the market's records from the log, by running the contract's own rule for each entry.

use std::{collections::BTreeMap, fmt::Display};

use twinmarket_proofs::{Verifier, names_right_noise};
use twinmarket_protocol::{
    Address, Amount, Coded, CohortId, Entry, Event, ListingId, ModelId, Order, OrderClaim, OrderId,
    RefundReason, Refusal, RegisteredModel, Settlement, Snapshot, Subscription, Timestamp,
    cohort::{Action, Cohort},
    market, require,
};

use crate::{Report, State, step::Step};

/// What an order's proof and model are checked against, none of which is in the log.
pub(crate) struct References {
    pub market: Address,
    /// In the order of the circuits' codes.
    pub verifiers: [Verifier; 2],
    pub models: BTreeMap<ModelId, RegisteredModel>,
}

pub(crate) struct Replay {
    /// `None` when only the state is wanted, and no verdict.
    pub references: Option<References>,
    pub state: State,
    pub report: Report,
    /// The entry being replayed, and its time.
    pub sequence: u64,
    pub now: Timestamp,
    /// The order that the entry before this one made, if it did, and what was paid for it.
    pub just_offered: Option<(OrderId, Amount)>,
    /// The listing that the entry before this one made, if it did, and its owner.
    just_listed: Option<(ListingId, Address)>,
    /// The cohort that the entry before this one funded, if it did.
    just_funded: Option<CohortId>,
}

impl Replay {
    pub fn new(references: Option<References>) -> Self {
        let (state, report) = (State::default(), Report::default());
        let (just_offered, just_listed) = (None, None);
        Self {
            references,
            state,
            report,
            sequence: 0,
            now: Timestamp(0),
            just_offered,
            just_listed,
            just_funded: None,
        }
    }

    pub fn apply(&mut self, entry: &Entry) {
        self.sequence = entry.sequence;
        self.require(entry.sequence == self.report.entries, "it is out of sequence");
        self.require(entry.time >= self.now, "its time is before that of the entry before");
        self.report.entries += 1;
        self.now = entry.time;
        let applied = self.change(&entry.event);
        self.obey(applied);
        self.just_offered = match entry.event {
            Event::Offered { order, paid, .. } => Some((order, paid)),
            _ => None,
        };
        self.just_listed = match entry.event {
            Event::Listed { listing, owner, .. } => Some((listing, owner)),
            _ => None,
        };
        self.just_funded = match entry.event {
            Event::Cohort { cohort, action: Action::Offer { .. }, .. } => Some(cohort),
            _ => None,
        };
    }

    /// The state that the log leads to, with its totals added up afresh.
    pub fn finish(mut self) -> (State, Report) {
        let State { status, listings, grants, orders, subscriptions, cohorts, credits, .. } =
            &mut self.state;
        let total = |sum: Amount, amount: Amount| Amount(sum.0.saturating_add(amount.0));
        let open = orders.values().filter(|order| order.state.is_open());
        let prepaid = subscriptions
            .values()
            .map(Subscription::balance)
            .chain(cohorts.values().map(Cohort::escrow));
        status.escrowed = open.map(|order| order.price).chain(prepaid).fold(Amount::ZERO, total);
        status.credited = credits.values().copied().fold(Amount::ZERO, total);
        status.listings = listings.len() as u64;
        status.grants = grants.len() as u64;
        status.orders = orders.len() as u64;
        status.subscriptions = subscriptions.len() as u64;
        status.cohorts = cohorts.len() as u64;
        (self.state, self.report)
    }

    /// Fails only if the change cannot be made at all.
    fn change(&mut self, logged: &Event) -> Result<(), Refusal> {
        let books = &mut Step { by: self.caller_of(logged)?, replay: self, logged };
        match *logged {
            Event::Deployed { operator, federation, proving_keys, .. } => {
                self.require(self.sequence == 0, "the contract is deployed a second time");
                self.state.status.operator = operator;
                self.state.status.federation = federation;
                self.state.status.proving_keys = proving_keys;
                Ok(())
            }
            Event::Listed { relayer, snapshot, base_price, budget, .. } => {
                market::create_listing(books, relayer, snapshot, base_price, budget).map(drop)
            }
            Event::SnapshotPosted { listing, snapshot, by } => {
                books.replay.date_quality(listing, by, &snapshot);
                market::post_snapshot(books, listing, snapshot)
            }
            Event::RelayerReplaced { listing, relayer, .. } => {
                market::replace_relayer(books, listing, relayer)
            }
            Event::Delisted { listing, .. } => market::delist(books, listing),
            Event::Granted { listing, ref terms, .. } => {
                market::give_consent(books, listing, terms.clone()).map(drop)
            }
            Event::Revoked { grant, .. } => market::revoke(books, grant),
            Event::Offered { offer, paid, .. } => market::offer(books, offer, paid).map(drop),
            Event::Approved { order, .. } => market::approve(books, order),
            Event::Confirmed { order, confirmation, .. } => {
                market::confirm(books, order, confirmation)
            }
            Event::Settled { order, key, proof, .. } => {
                let settlement = Settlement { order, key, proof };
                let order = market::check_settlement(books, &settlement)?;
                books.replay.check_sale(&order, &settlement)?;
                market::settle(books, order, &settlement)
            }
            Event::Refunded { order, reason, .. } => match reason {
                RefundReason::Cancelled => market::cancel(books, order),
                RefundReason::Expired => market::expire(books, order),
                _ => market::decline(books, order, reason.code()),
            },
            Event::Subscribed { order, answers, period, each, .. } => {
                let first = books.replay.just_ordered(order)?.offer;
                let paid = each.0.checked_mul(answers.into()).ok_or(Refusal::AmountTooLarge)?;
                market::subscribe(books, first, answers, period, Amount(paid)).map(drop)
            }
            Event::Renewed { subscription, order } => {
                let next = books.replay.just_ordered(order)?.offer;
                market::renew(books, subscription, next).map(drop)
            }
            Event::SubscriptionEnded { subscription, .. } => {
                market::end_subscription(books, subscription)
            }
            Event::BuyerNamed { buyer, ref name, .. } => {
                market::name_buyer(books, buyer, name.clone())
            }
            Event::Attested { attestation, metrics } => {
                market::attest(books, attestation.listing, attestation.snapshot, metrics)
            }
            Event::Cohort { cohort, ref action, .. } => {
                market::act_in(books, cohort, action.clone())
            }
            Event::TableAsked { cohort, ref table } => {
                let is_new = books.replay.just_funded == Some(cohort);
                books
                    .replay
                    .require(is_new, "it sets the table of a cohort that was funded earlier");
                market::ask_table(books, cohort, table.clone())
            }
            Event::SeatTaken { cohort, grant, .. } => market::take_seat(books, cohort, grant),
            Event::Withdrawn { account, .. } => market::withdraw(books, account).map(drop),
            Event::Succeeds { predecessor } => {
                self.require(self.sequence == 1, "it names a predecessor after it has opened");
                self.state.predecessor = Some(predecessor);
                Ok(())
            }
            Event::BudgetMadeMonthly { listing, per_month } => {
                market::make_monthly(books, listing, per_month)
            }
            Event::ListingMoved { listing, previous, history } => {
                market::carry_over(books, listing, previous, history)
            }
            Event::CoveragePublished { listing, claim, .. } => {
                market::publish_coverage(books, listing, claim)
            }
            _ => {
                self.cannot_check();
                Ok(())
            }
        }
    }

    fn date_quality(&mut self, id: ListingId, by: Address, next: &Snapshot) {
        let State { listings, quality_dates, .. } = &mut self.state;
        match listings.get(&id) {
            Some(it) if by != it.owner && next.quality == it.snapshot.quality => {
                quality_dates.entry(id).or_insert(it.snapshot.range.last());
            }
            _ => _ = quality_dates.remove(&id),
        }
    }

    /// Who made the call that logged this. Where anyone may, the log does not say.
    fn caller_of(&self, event: &Event) -> Result<Address, Refusal> {
        Ok(match *event {
            Event::Listed { owner: by, .. }
            | Event::SnapshotPosted { by, .. }
            | Event::RelayerReplaced { by, .. }
            | Event::Delisted { by, .. }
            | Event::Granted { by, .. }
            | Event::Revoked { by, .. }
            | Event::Offered { buyer: by, .. }
            | Event::Approved { by, .. }
            | Event::Confirmed { by, .. }
            | Event::Settled { by, .. }
            | Event::Refunded { by, .. }
            | Event::SubscriptionEnded { by, .. }
            | Event::BuyerNamed { by, .. }
            | Event::CoveragePublished { by, .. }
            | Event::SeatTaken { by, .. }
            | Event::Cohort { by, .. } => by,
            Event::BudgetMadeMonthly { listing, .. } | Event::ListingMoved { listing, .. } => {
                let made = self.just_listed.filter(|(made, _)| *made == listing);
                made.ok_or(Refusal::UnknownListing)?.1
            }
            Event::Subscribed { order, .. } | Event::Renewed { order, .. } => {
                self.just_ordered(order)?.buyer
            }
            Event::Attested { attestation, .. } => attestation.attester,
            _ => Address::ZERO,
        })
    }

    /// A subscription's order, which is the entry just before its own.
    fn just_ordered(&self, id: OrderId) -> Result<&Order, Refusal> {
        let is_last = self.just_offered.is_some_and(|(offered, _)| offered == id);
        self.state.orders.get(&id).filter(|_| is_last).ok_or(Refusal::UnknownOrder)
    }

    /// Verifies a sale's proof and noise, notes if its consent had ended, and counts it.
    fn check_sale(&mut self, order: &Order, settlement: &Settlement) -> Result<(), Refusal> {
        let Some(references) = &self.references else { return Ok(()) };
        let id = settlement.order;
        let claim = OrderClaim::of_order(references.market, id, order)?;
        let verifier = &references.verifiers[usize::from(claim.circuit().code())];
        self.obey(require(verifier.verify_order(&claim, &settlement.proof), Refusal::InvalidProof));
        // The contract takes the buyer's word for the table, so this check is the auditor's alone.
        self.require(
            names_right_noise(&order.offer),
            format_args!("order {id} was answered with noise other than its ε calls for"),
        );

        let (grant, listing) = self.state.consent(order.offer.grant)?;
        let buyer = self.state.asker(order.buyer);
        if let Err(lapse) = grant.check_consent(listing, buyer, &order.offer, self.now) {
            let late = format!("order {id} settled after its consent had ended ({})", lapse.name());
            self.report.note(Some(self.sequence), late);
        }

        self.report.sales += 1;
        self.report.volume.0 = self.report.volume.0.saturating_add(order.price.0);
        Ok(())
    }

    pub fn fault(&mut self, message: impl Display) {
        self.report.fault(Some(self.sequence), message);
    }

    pub fn cannot_check(&mut self) {
        self.fault("this version cannot check it");
    }

    pub fn require(&mut self, condition: bool, otherwise: impl Display) {
        if !condition {
            self.fault(otherwise);
        }
    }

    /// Records a fault if one of the protocol's checks refuses.
    pub fn obey(&mut self, check: Result<(), Refusal>) {
        if let Err(refusal) = check {
            self.fault(format_args!("the contract should have refused it as {}", refusal.name()));
        }
    }
}
