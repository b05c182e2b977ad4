//! What docs/reference/contracts.md says each call does. It borrows the protocol's records and none
//! of its rules, and only ever predicts: every call goes to the compiled contract.

mod cohorts;
mod months;
mod orders;
mod tables;

use twinmarket_audit::State;
use twinmarket_protocol::{cohort::Action, *};

pub use self::{
    cohorts::{escrow_of, last_report},
    months::days_read,
};
use crate::{
    call::{Call, Move},
    chain::UNIT,
    stage::Stage,
};

pub const DAY: u64 = 86_400;
pub const HIGHEST_PRICE: u128 = 10_u128.pow(30);

/// One call under way. Each method gives `None` where the contract must refuse.
struct Model<'a> {
    stage: &'a Stage,
    state: State,
    by: Address,
    now: u64,
}

fn need(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// The records after a move, or `None` if the contract must refuse it. The totals are left alone.
pub fn predict(stage: &Stage, state: &State, step: &Move, now: Timestamp) -> Option<State> {
    let paid = step.value.checked_mul(UNIT)?;
    let is_payable = matches!(
        step.call,
        Call::Offer(_)
            | Call::Subscribe { .. }
            | Call::Table(..)
            | Call::Cohort(_, Action::Offer { .. })
    );
    need(is_payable || paid == 0)?;
    (state.status.escrowed.0 + state.status.credited.0).checked_add(paid)?;

    let mut model = Model { stage, state: state.clone(), by: step.by, now: now.0 };
    model.apply(step.call.clone(), paid).map(|()| model.state)
}

pub fn price_of(listing: &Listing) -> u128 {
    let percent = if listing.snapshot.quality.score() > 80 { 120 } else { 100 };
    listing.base_price.0 * (percent + percent / 10 * u128::from(listing.sales / 5)) / 100
}

pub fn hundredths(epsilon: Option<Epsilon>) -> u32 {
    epsilon.map_or(0, |epsilon| epsilon.hundredths().into())
}

fn fits(snapshot: &Snapshot) -> bool {
    snapshot.range.last().number() - snapshot.range.first().number() < 366
}

fn is_pair([first, second]: [Address; 2]) -> bool {
    first != second && first != Address::ZERO && second != Address::ZERO
}

impl Model<'_> {
    fn apply(&mut self, call: Call, paid: u128) -> Option<()> {
        match call {
            Call::List { relayer, snapshot, price, budget } => {
                self.list(relayer, snapshot, price, budget)?;
            }
            Call::ListMonthly { relayer, snapshot, price, per_month } => {
                need((5..=1_000_000).contains(&per_month.0))?;
                let id = self.list(relayer, snapshot, price, Budget(1_000_000))?;
                self.state.monthly_budgets.insert(id, MonthlyBudget::new(per_month));
            }
            Call::Move { previous, relayer, snapshot, price } => {
                let earlier = self.stage.earlier.get(&previous)?;
                need(earlier.owner == self.by && earlier.delisted)?;
                let id = self.list(relayer, snapshot, price, earlier.budget)?;
                need(self.state.moves.insert(previous, id).is_none())?;
                let moved = self.listing(id)?;
                moved.spent.0 = earlier.spent.0 + earlier.reserved.0;
                (moved.sales, moved.aborts) = (earlier.sales, earlier.aborts);
            }
            Call::Cover(id, claim) => {
                let days = self.own_listing(id).filter(|it| !it.delisted)?.snapshot.range.days();
                let codes = (0..32).map(|place| (claim.floors.bits() >> (4 * place)) as usize % 16);
                need((1..=days.count() / 30 + 1).contains(&codes.max()?))?;
                self.state.coverage_claims.insert(id, claim);
            }
            Call::Post(id, snapshot) => {
                need(self.sells(id) && fits(&snapshot))?;
                self.listing(id).filter(|it| !it.delisted)?.snapshot = snapshot;
            }
            Call::Replace(id, relayer) => {
                self.own_listing(id).filter(|_| relayer != Address::ZERO)?.relayer = relayer;
            }
            Call::Delist(id) => self.own_listing(id).filter(|it| !it.delisted)?.delisted = true,
            Call::Grant(id, terms) => self.give_consent(id, terms)?,
            Call::Revoke(id) => {
                self.own_listing(self.state.grants.get(&id)?.listing)?;
                self.grant(id).filter(|it| !it.revoked)?.revoked = true;
            }
            Call::Offer(offer) => self.offer(offer, paid).map(|_| ())?,
            Call::Approve(id) => self.approve(id)?,
            Call::Confirm(id, confirmation) => self.confirm(id, confirmation)?,
            Call::Settle(attempt) => self.settle(&attempt)?,
            Call::Batch(attempts) => {
                need(attempts.len() <= 32)?;
                need(attempts.iter().filter_map(|attempt| self.settle(attempt)).count() > 0)?;
            }
            Call::Decline(id, reason) => {
                need(self.sells(self.state.orders.get(&id)?.listing) && reason.code() >= 3)?;
                self.refund(id, reason)?;
            }
            Call::Cancel(id) => {
                let order = self.state.orders.get(&id)?;
                need(order.buyer == self.by && order.state == OrderState::Offered)?;
                self.refund(id, RefundReason::Cancelled)?;
            }
            Call::Expire(id) => {
                need(self.now > self.state.orders.get(&id)?.offer.deadline.0)?;
                self.refund(id, RefundReason::Expired)?;
            }
            Call::Subscribe { first, answers, period } => {
                self.subscribe(first, answers, period, paid)?;
            }
            Call::Renew(id, offer) => self.renew(id, offer)?,
            Call::End(id) => self.end_subscription(id)?,
            Call::Cohort(id, action) => self.act_in_cohort(id, action, paid)?,
            Call::Table(offer, table) => self.offer_cohort(offer, Some(table), paid)?,
            Call::Seat(id, grant) => self.take_seat(id, grant)?,
            Call::Name(buyer, name) => {
                need(self.by == self.state.status.operator)?;
                let was_named = self.state.names.remove(&buyer).is_some();
                need(was_named || name.is_some())?;
                self.state.names.extend(name.map(|name| (buyer, name)));
            }
            Call::Attest(listing, snapshot, metrics) => {
                let attestation = Attestation { listing, snapshot, attester: self.by };
                if metrics.is_empty() {
                    self.state.attestations.remove(&attestation)?;
                } else {
                    need(!self.sells(listing))?;
                    self.listing(listing).filter(|it| !it.delisted && it.snapshot == snapshot)?;
                    self.state.attestations.insert(attestation, metrics);
                }
            }
            Call::Withdraw(account) => {
                need(!self.stage.unpayable().contains(&account))?;
                self.state.credits.remove(&account)?;
            }
        }
        Some(())
    }

    fn list(
        &mut self,
        relayer: Address,
        snapshot: Snapshot,
        price: Amount,
        budget: Budget,
    ) -> Option<ListingId> {
        need(fits(&snapshot) && relayer != Address::ZERO)?;
        need((1..=HIGHEST_PRICE).contains(&price.0) && (5..=1_000_000).contains(&budget.0))?;
        let listing = Listing {
            owner: self.by,
            relayer,
            snapshot,
            base_price: price,
            budget,
            spent: Budget(0),
            reserved: Budget(0),
            sales: 0,
            aborts: 0,
            delisted: false,
            latest_grant: None,
        };
        let id = ListingId(self.state.listings.len() as u64 + 1);
        self.state.listings.insert(id, listing);
        Some(id)
    }

    fn give_consent(&mut self, listing: ListingId, terms: Terms) -> Option<()> {
        need(terms.metrics.bits() | terms.features.bits() != 0 && terms.max_sales > 0)?;
        need(terms.kinds.bits() != 0 && terms.purposes.bits() != 0 && terms.models.len() <= 16)?;
        need(terms.aggregators.is_none_or(is_pair) && terms.expires.0 > self.now)?;
        let id = GrantId(self.state.grants.len() as u64 + 1);
        let previous =
            self.own_listing(listing).filter(|it| !it.delisted)?.latest_grant.replace(id);
        let grant = Grant { listing, terms, sales: 0, reserved: 0, revoked: false, previous };
        self.state.grants.insert(id, grant);
        Some(())
    }

    /// The grant and its listing, if they let this buyer have one more answer now.
    fn consent(
        &self,
        id: GrantId,
        buyer: Address,
        (kind, purpose, cost): (QueryKind, Purpose, u32),
    ) -> Option<(Grant, Listing)> {
        let grant = self.state.grants.get(&id)?;
        let (terms, listing) = (&grant.terms, &self.state.listings[&grant.listing]);
        need(!listing.delisted && !grant.revoked && self.now <= terms.expires.0)?;
        need(terms.buyer.is_none() || terms.buyer == Some(buyer))?;
        let is_registered = self.state.names.contains_key(&buyer);
        need(is_registered || !terms.conditions.contains(Condition::RegisteredBuyer))?;
        need(terms.kinds.contains(kind) && terms.purposes.contains(purpose))?;
        need(cost <= hundredths(Some(terms.max_epsilon)))?;
        need(grant.sales + grant.reserved < terms.max_sales)?;
        need(listing.spent.0 + listing.reserved.0 + cost <= listing.budget.0)?;
        Some((grant.clone(), listing.clone()))
    }

    fn reserve(&mut self, id: GrantId, cost: u32) {
        let grant = self.grant(id).unwrap();
        grant.reserved += 1;
        let listing = grant.listing;
        self.listing(listing).unwrap().reserved.0 += cost;
    }

    fn end_reservation(&mut self, id: GrantId, cost: u32, is_charged: bool) {
        let grant = self.grant(id).unwrap();
        (grant.reserved, grant.sales) = (grant.reserved - 1, grant.sales + u32::from(is_charged));
        let listing = grant.listing;
        let listing = self.listing(listing).unwrap();
        listing.reserved.0 -= cost;
        listing.spent.0 += if is_charged { cost } else { 0 };
    }

    fn pay_for_sale(&mut self, id: ListingId, price: u128) {
        let (listing, fee) = (self.listing(id).unwrap(), price * 2 / 100);
        listing.sales += 1;
        let owner = listing.owner;
        self.credit(owner, price - fee);
        self.credit(self.state.status.operator, fee);
    }

    fn credit(&mut self, account: Address, amount: u128) {
        if amount > 0 {
            self.state.credits.entry(account).or_default().0 += amount;
        }
    }

    fn sells(&self, id: ListingId) -> bool {
        self.state.listings.get(&id).is_some_and(|it| [it.owner, it.relayer].contains(&self.by))
    }

    fn listing(&mut self, id: ListingId) -> Option<&mut Listing> {
        self.state.listings.get_mut(&id)
    }

    fn own_listing(&mut self, id: ListingId) -> Option<&mut Listing> {
        self.state.listings.get_mut(&id).filter(|listing| listing.owner == self.by)
    }

    fn grant(&mut self, id: GrantId) -> Option<&mut Grant> {
        self.state.grants.get_mut(&id)
    }
}
