//! One entry of the log, as the call that the market's rules are run for.
//!
//! A breach is recorded and the change still made, as the contract made it, so that one fault does
//! not show up as many.

use twinmarket_protocol::{
    Address, Amount, Attestation, CohortId, CoverageClaim, Event, Grant, GrantId, Listing,
    ListingId, Metric, ModelQuery, ModelTerms, MonthlyBudget, Name, Offer, Order, OrderId,
    RefundReason, Refusal, Set, Subscription, SubscriptionId, Timestamp, Window,
    cohort::Roll,
    market::{Books, Counter},
    require,
};

use crate::replay::Replay;

pub(crate) struct Step<'a> {
    pub replay: &'a mut Replay,
    /// Who made the call.
    pub by: Address,
    /// What the contract says that it did.
    pub logged: &'a Event,
}

impl Books for Step<'_> {
    fn caller(&self) -> Address {
        self.by
    }

    fn now(&self) -> Timestamp {
        self.replay.now
    }

    /// All that the rule puts in the event came from the logged one, or has been compared with it.
    fn log(&mut self, _: Event) {}

    /// The totals are counted afresh at the end, so it takes the logged number.
    fn next_number(&mut self, counter: Counter) -> u64 {
        let state = &self.replay.state;
        let (number, is_taken, record) = match (counter, self.logged) {
            (Counter::Listings, Event::Listed { listing: id, .. }) => {
                (id.0, state.listings.contains_key(id), "a listing")
            }
            (Counter::Grants, Event::Granted { grant: id, .. }) => {
                (id.0, state.grants.contains_key(id), "a grant")
            }
            (Counter::Orders, Event::Offered { order: id, .. }) => {
                (id.0, state.orders.contains_key(id), "an order")
            }
            (Counter::Subscriptions, Event::Subscribed { subscription: id, .. }) => {
                (id.0, state.subscriptions.contains_key(id), "a subscription")
            }
            _ => {
                self.replay.cannot_check();
                return 0;
            }
        };
        self.replay.require(!is_taken, format_args!("it reuses {record}'s number"));
        number
    }

    fn listing(&self, id: ListingId) -> Result<Listing, Refusal> {
        self.replay.state.listings.get(&id).cloned().ok_or(Refusal::UnknownListing)
    }

    fn put_listing(&mut self, id: ListingId, listing: &Listing) {
        self.replay.state.listings.insert(id, listing.clone());
    }

    fn grant(&self, id: GrantId) -> Result<Grant, Refusal> {
        self.replay.state.grants.get(&id).cloned().ok_or(Refusal::UnknownGrant)
    }

    fn put_grant(&mut self, id: GrantId, grant: &Grant) {
        self.replay.state.grants.insert(id, grant.clone());
    }

    fn order(&self, id: OrderId) -> Result<Order, Refusal> {
        self.replay.state.orders.get(&id).cloned().ok_or(Refusal::UnknownOrder)
    }

    fn put_order(&mut self, id: OrderId, order: &Order) {
        self.replay.state.orders.insert(id, order.clone());
    }

    fn subscription(&self, id: SubscriptionId) -> Result<Subscription, Refusal> {
        self.replay.state.subscriptions.get(&id).cloned().ok_or(Refusal::UnknownSubscription)
    }

    fn put_subscription(&mut self, id: SubscriptionId, subscription: &Subscription) {
        self.replay.state.subscriptions.insert(id, subscription.clone());
    }

    fn is_named(&self, buyer: Address) -> bool {
        self.replay.state.names.contains_key(&buyer)
    }

    fn put_name(&mut self, buyer: Address, name: Option<&Name>) {
        self.replay.state.set_name(buyer, name.cloned());
    }

    fn attested(&self, attestation: &Attestation) -> Set<Metric> {
        self.replay.state.attestations.get(attestation).copied().unwrap_or(Set::EMPTY)
    }

    fn put_attestation(&mut self, attestation: &Attestation, metrics: Set<Metric>) {
        self.replay.state.set_attested(*attestation, metrics);
    }

    fn monthly_budget(&self, id: ListingId, _: Window) -> Option<MonthlyBudget> {
        self.replay.state.monthly_budgets.get(&id).cloned()
    }

    fn put_monthly_budget(&mut self, id: ListingId, budget: &MonthlyBudget) {
        self.replay.state.monthly_budgets.insert(id, budget.clone().trimmed());
    }

    fn put_coverage(&mut self, id: ListingId, claim: &CoverageClaim) {
        self.replay.state.coverage_claims.insert(id, *claim);
    }

    fn moved_to(&self, previous: ListingId) -> Option<ListingId> {
        self.replay.state.moves.get(&previous).copied()
    }

    fn put_move(&mut self, previous: ListingId, id: ListingId) {
        self.replay.state.moves.insert(previous, id);
    }

    fn roll(&self, id: CohortId) -> Roll {
        self.replay.state.roll(id)
    }

    fn put_roll(&mut self, id: CohortId, roll: &Roll) {
        self.replay.state.set_roll(id, roll.clone());
    }

    fn seat(&self, id: CohortId, owner: Address) -> Option<Window> {
        self.replay.state.seats.get(&(id, owner)).copied()
    }

    fn put_seat(&mut self, id: CohortId, owner: Address, days: Option<Window>) {
        let seats = &mut self.replay.state.seats;
        seats.remove(&(id, owner));
        seats.extend(days.map(|days| ((id, owner), days)));
    }

    fn model_terms(&self, query: &ModelQuery) -> Result<ModelTerms, Refusal> {
        let Some(references) = &self.replay.references else { return Ok(query.terms) };
        references.models.get(&query.model).map(|entry| entry.terms).ok_or(Refusal::WrongModelTerms)
    }

    fn credit_of(&self, account: Address) -> Amount {
        self.replay.state.credits.get(&account).copied().unwrap_or_default()
    }

    fn clear_credit(&mut self, account: Address, _: Amount) -> Result<(), Refusal> {
        self.replay.state.credits.remove(&account);
        Ok(())
    }

    /// The escrow is added up afresh from the records at the end.
    fn take_back(&mut self, _: Amount) -> Result<(), Refusal> {
        Ok(())
    }

    fn obey(&mut self, check: Result<(), Refusal>) -> Result<(), Refusal> {
        self.replay.obey(check);
        Ok(())
    }

    fn logged_amount(&mut self, by_rule: Amount) -> Amount {
        let (logged, breach) = match *self.logged {
            Event::Offered { price, .. } if price != by_rule => {
                (price, format!("its price is {price} where the rule gives {by_rule}"))
            }
            Event::SubscriptionEnded { refund, .. } if refund != by_rule => {
                (refund, format!("it refunds {refund} where {by_rule} was left"))
            }
            Event::Withdrawn { amount, .. } if amount != by_rule => {
                (amount, format!("it pays out {amount} where {by_rule} was owed"))
            }
            _ => return by_rule,
        };
        self.replay.fault(breach);
        logged
    }

    fn logged_split(&mut self, price: Amount) -> (Amount, Amount) {
        let by_rule = price.split_fee_down();
        let Event::Settled { owner_share, fee, .. } = *self.logged else { return by_rule };
        self.replay.require(
            (owner_share, fee) == by_rule,
            format_args!("it splits {price} into {owner_share} and a fee of {fee}"),
        );
        (owner_share, fee)
    }

    /// A first order also carries what did not divide among the answers.
    fn order_first(&mut self, _: Offer, each: Amount) -> Result<OrderId, Refusal> {
        let (order, paid) = self.replay.just_offered.ok_or(Refusal::UnknownOrder)?;
        if matches!(self.logged, Event::Subscribed { .. }) {
            self.replay.obey(require(paid >= each, Refusal::Underpaid));
        } else {
            let draws = format_args!("it draws {paid} where {each} was set aside");
            self.replay.require(paid == each, draws);
        }
        Ok(order)
    }

    fn refund_first(&mut self, _: OrderId, _: Order, _: RefundReason) -> Result<(), Refusal> {
        self.replay.fault("it leaves an unconfirmed order open");
        Ok(())
    }
}
