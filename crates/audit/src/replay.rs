//! Rebuilding listings, grants and credits from the log, and checking each change on the way.
//!
//! A breach is recorded and the change still made, as the contract made it, so that one fault does
//! not show up as many.

use std::{collections::BTreeMap, fmt::Display};

use twinmarket_proofs::Verifier;
use twinmarket_protocol::{
    Address, Amount, Entry, Event, Grant, GrantId, Listing, ListingId, ModelId, OrderId, Refusal,
    RegisteredModel, Subscription, Timestamp, cohort::Cohort,
};

use crate::{Report, State};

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
}

impl Replay {
    pub fn new(references: Option<References>) -> Self {
        let (state, report) = (State::default(), Report::default());
        Self { references, state, report, sequence: 0, now: Timestamp(0), just_offered: None }
    }

    pub fn apply(&mut self, entry: &Entry) {
        self.sequence = entry.sequence;
        self.require(entry.sequence == self.report.entries, "it is out of sequence");
        self.require(entry.time >= self.now, "its time is before that of the entry before");
        self.report.entries += 1;
        self.now = entry.time;
        let applied = self.change(entry.event.clone());
        self.obey(applied);
        self.just_offered = match entry.event {
            Event::Offered { order, paid, .. } => Some((order, paid)),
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
    fn change(&mut self, event: Event) -> Result<(), Refusal> {
        match event {
            Event::Deployed { operator, federation, proving_keys, .. } => {
                self.require(self.sequence == 0, "the contract is deployed a second time");
                self.state.status.operator = operator;
                self.state.status.federation = federation;
                self.state.status.proving_keys = proving_keys;
            }
            Event::Listed { listing: id, owner, relayer, snapshot, base_price, budget } => {
                let listing = Listing::new(owner, relayer, snapshot, base_price, budget)?;
                let is_new = self.state.listings.insert(id, listing).is_none();
                self.require(is_new, "it reuses a listing's number");
            }
            Event::SnapshotPosted { listing: id, by, snapshot } => {
                self.check_seller(id, by)?;
                self.obey(snapshot.validate());
                self.listing(id)?.snapshot = snapshot;
            }
            Event::RelayerReplaced { listing, by, relayer } => {
                self.owners_listing(listing, by)?.relayer = relayer;
            }
            Event::Delisted { listing, by } => self.owners_listing(listing, by)?.delisted = true,
            Event::Granted { grant: id, listing, by, terms } => {
                self.obey(terms.validate(self.now));
                let previous = self.owners_listing(listing, by)?.latest_grant.replace(id);
                let is_new =
                    self.state.grants.insert(id, Grant::new(listing, terms, previous)).is_none();
                self.require(is_new, "it reuses a grant's number");
            }
            Event::Revoked { grant, by } => {
                let listing = self.grant(grant)?.listing;
                self.owners_listing(listing, by)?;
                self.grant(grant)?.revoked = true;
            }
            Event::Offered { order, buyer, offer, price, paid } => {
                self.offered(order, buyer, offer, price, paid)?;
            }
            Event::Approved { order, by } => {
                let listing = self.order(order)?.listing;
                self.owners_listing(listing, by)?;
                self.order(order)?.approved = true;
            }
            Event::Confirmed { order, by, confirmation } => {
                self.confirmed(order, by, confirmation)?
            }
            Event::Settled { order, by, key, proof, owner_share, fee } => {
                self.settled(order, by, key, &proof)?;
                self.paid(order, owner_share, fee)?;
            }
            Event::Refunded { order, by, reason } => self.refunded(order, by, reason)?,
            Event::Subscribed { subscription, order, answers, period, each } => {
                self.subscribed(subscription, order, answers, period, each)?;
            }
            Event::Renewed { subscription, order } => self.renewed(subscription, order)?,
            Event::SubscriptionEnded { subscription, by, refund } => {
                self.subscription_ended(subscription, by, refund)?;
            }
            Event::BuyerNamed { by, buyer, name } => {
                self.forbid(by != self.state.status.operator, Refusal::NotOperator);
                self.state.set_name(buyer, name);
            }
            Event::Attested { attestation, metrics } => {
                if !metrics.is_empty() {
                    let validity = attestation.validate(self.listing(attestation.listing)?);
                    self.obey(validity);
                }
                self.state.set_attested(attestation, metrics);
            }
            Event::Cohort { cohort, by, action } => {
                let now = self.now;
                action.apply(self, cohort, by, now)?;
            }
            Event::Withdrawn { account, amount } => {
                let owed = self.state.credits.remove(&account).unwrap_or_default();
                self.require(amount == owed, format!("it pays out {amount} where {owed} was owed"));
            }
            _ => self.require(false, "this version cannot check it"),
        }
        Ok(())
    }

    pub fn require(&mut self, condition: bool, otherwise: impl Display) {
        if !condition {
            self.report.fault(Some(self.sequence), otherwise);
        }
    }

    /// Records a fault if one of the protocol's rules refuses.
    pub fn obey(&mut self, rule: Result<(), Refusal>) {
        if let Err(refusal) = rule {
            self.forbid(true, refusal);
        }
    }

    pub fn forbid(&mut self, condition: bool, refusal: Refusal) {
        let name = refusal.name();
        self.require(!condition, format_args!("the contract should have refused it as {name}"));
    }

    pub fn listing(&mut self, id: ListingId) -> Result<&mut Listing, Refusal> {
        self.state.listings.get_mut(&id).ok_or(Refusal::UnknownListing)
    }

    pub fn grant(&mut self, id: GrantId) -> Result<&mut Grant, Refusal> {
        self.state.grants.get_mut(&id).ok_or(Refusal::UnknownGrant)
    }

    pub fn check_seller(&mut self, id: ListingId, by: Address) -> Result<(), Refusal> {
        let is_seller = self.listing(id)?.is_seller(by);
        self.forbid(!is_seller, Refusal::NotRelayer);
        Ok(())
    }

    pub fn credit(&mut self, account: Address, amount: Amount) {
        if amount > Amount::ZERO {
            let credit = self.state.credits.entry(account).or_default();
            credit.0 = credit.0.saturating_add(amount.0);
        }
    }

    fn owners_listing(&mut self, id: ListingId, by: Address) -> Result<&mut Listing, Refusal> {
        let owner = self.listing(id)?.owner;
        self.forbid(by != owner, Refusal::NotOwner);
        self.listing(id)
    }
}
