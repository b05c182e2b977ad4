//! What the rules ask of whoever keeps the market's records.

use super::orders;
use crate::{
    Address, Amount, Attestation, CohortId, CoverageClaim, Event, Grant, GrantId, Listing,
    ListingId, Metric, ModelQuery, ModelTerms, MonthlyBudget, Name, Offer, Order, OrderId,
    RefundReason, Refusal, Set, Subscription, SubscriptionId, Timestamp, Window, cohort,
    refusal::require,
};

/// The records that are numbered as they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counter {
    Listings,
    Grants,
    Orders,
    Subscriptions,
}

/// The market's records during one call.
///
/// The methods with a body are what the contract does. An auditor replaces them, because it follows
/// what was logged even where that breaks a rule, so that one fault does not show up as many.
pub trait Books: cohort::Books + Sized {
    fn caller(&self) -> Address;
    fn now(&self) -> Timestamp;
    fn log(&mut self, event: Event);
    /// Counts one more record and gives its number.
    fn next_number(&mut self, counter: Counter) -> u64;

    fn listing(&self, id: ListingId) -> Result<Listing, Refusal>;
    fn put_listing(&mut self, id: ListingId, listing: &Listing);
    fn grant(&self, id: GrantId) -> Result<Grant, Refusal>;
    fn put_grant(&mut self, id: GrantId, grant: &Grant);
    fn order(&self, id: OrderId) -> Result<Order, Refusal>;
    fn put_order(&mut self, id: OrderId, order: &Order);
    fn subscription(&self, id: SubscriptionId) -> Result<Subscription, Refusal>;
    fn put_subscription(&mut self, id: SubscriptionId, subscription: &Subscription);
    fn is_named(&self, buyer: Address) -> bool;
    fn put_name(&mut self, buyer: Address, name: Option<&Name>);
    fn attested(&self, attestation: &Attestation) -> Set<Metric>;
    /// With no metrics it removes the record.
    fn put_attestation(&mut self, attestation: &Attestation, metrics: Set<Metric>);
    /// A listing's budget if it is one for each month, with at least the years of `window`.
    fn monthly_budget(&self, id: ListingId, window: Window) -> Option<MonthlyBudget>;
    fn put_monthly_budget(&mut self, id: ListingId, budget: &MonthlyBudget);
    fn put_coverage(&mut self, id: ListingId, claim: &CoverageClaim);
    /// What a listing of the predecessor has become here.
    fn moved_to(&self, previous: ListingId) -> Option<ListingId>;
    fn put_move(&mut self, previous: ListingId, id: ListingId);
    fn roll(&self, id: CohortId) -> cohort::Roll;
    fn put_roll(&mut self, id: CohortId, roll: &cohort::Roll);
    /// The days that a place reads. They are kept while its owner waits to report, and after that
    /// only if they were taken from a budget for each month.
    fn seat(&self, id: CohortId, owner: Address) -> Option<Window>;
    fn put_seat(&mut self, id: CohortId, owner: Address, days: Option<Window>);
    /// The registry's terms for the model that `query` names.
    fn model_terms(&self, query: &ModelQuery) -> Result<ModelTerms, Refusal>;

    fn credit_of(&self, account: Address) -> Amount;
    /// Strikes out an account's whole credit, which is `amount`.
    fn clear_credit(&mut self, account: Address, amount: Amount) -> Result<(), Refusal>;
    /// Takes money out of escrow, for the rule to place again.
    fn take_back(&mut self, amount: Amount) -> Result<(), Refusal>;

    /// Ends the call if a check has failed. An auditor records the breach and goes on.
    fn obey(&mut self, check: Result<(), Refusal>) -> Result<(), Refusal> {
        check
    }

    /// The price, refund or payout that this call logs, given the one that the rule works out.
    fn logged_amount(&mut self, by_rule: Amount) -> Amount {
        by_rule
    }

    /// The owner's share and the fee that a settlement logs.
    fn logged_split(&mut self, price: Amount) -> (Amount, Amount) {
        price.split_fee_down()
    }

    /// Makes a subscription's order. It is an entry of its own, which an auditor has replayed.
    fn order_first(&mut self, offer: Offer, paid: Amount) -> Result<OrderId, Refusal> {
        orders::offer(self, offer, paid)
    }

    /// Refunds a subscription's unconfirmed order, which likewise is an entry of its own.
    fn refund_first(
        &mut self,
        id: OrderId,
        order: Order,
        reason: RefundReason,
    ) -> Result<(), Refusal> {
        orders::refund(self, id, order, reason)
    }
}

/// A listing of the caller's own.
pub(super) fn own_listing(books: &mut impl Books, id: ListingId) -> Result<Listing, Refusal> {
    let listing = books.listing(id)?;
    books.obey(require(listing.owner == books.caller(), Refusal::NotOwner))?;
    Ok(listing)
}
