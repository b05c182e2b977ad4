//! A prepaid balance, from which a buyer funds one ordinary order in each period.

use core::ops::RangeInclusive;

use codec::{Decode, Encode};

use crate::{
    Address, Amount, Listing, ListingId, Offer, Order, OrderId, OrderState, RefundReason, Refusal,
    Timestamp, refusal::require,
};

/// Answers that are paid for and not yet ordered.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Subscription {
    /// Who paid.
    pub buyer: Address,
    /// The listing asked.
    pub listing: ListingId,
    /// What is set aside for one answer. Whatever its price leaves over is credited back.
    pub each: Amount,
    /// The seconds from one period to the next.
    pub period: u32,
    /// How many orders can still be made.
    pub remaining: u32,
    /// The first moment at which the next one can.
    pub due: Timestamp,
    /// The last order made, whose question the next one repeats.
    pub latest_order: OrderId,
    /// Whether either side has ended it.
    pub ended: bool,
}

impl Subscription {
    /// How many answers one can be for.
    pub const ANSWERS: RangeInclusive<u32> = 1..=1_000;
    /// Its period in seconds: from a minute to 366 days.
    pub const PERIODS: RangeInclusive<u32> = 60..=366 * Timestamp::DAY as u32;

    /// What `paid` sets aside for each of `answers`, rounded down.
    pub fn share_down(paid: Amount, answers: u32) -> Result<Amount, Refusal> {
        require(Self::ANSWERS.contains(&answers), Refusal::InvalidSubscription)?;
        Ok(Amount(paid.0 / u128::from(answers)))
    }

    /// A subscription whose first order has just been made.
    pub fn new(
        (id, first): (OrderId, &Order),
        answers: u32,
        period: u32,
        each: Amount,
        now: Timestamp,
    ) -> Result<Self, Refusal> {
        let is_valid = Self::ANSWERS.contains(&answers) && Self::PERIODS.contains(&period);
        require(is_valid, Refusal::InvalidSubscription)?;
        require(first.price <= each, Refusal::Underpaid)?;
        Ok(Self {
            buyer: first.buyer,
            listing: first.listing,
            each,
            period,
            remaining: answers - 1,
            due: now.plus(period.into()),
            latest_order: id,
            ended: false,
        })
    }

    /// The money that the contract holds for the remaining answers.
    pub fn balance(&self) -> Amount {
        Amount(self.each.0.saturating_mul(self.remaining.into()))
    }

    /// Checks that the next order can be made at `now`. The `latest` must be past cancelling, so
    /// that ending the subscription never has more than one order to refund.
    pub fn check_due(&self, latest: &Order, now: Timestamp) -> Result<(), Refusal> {
        require(self.remaining > 0, Refusal::SubscriptionOver)?;
        require(now >= self.due, Refusal::NotDue)?;
        require(latest.state != OrderState::Offered, Refusal::LastOrderUnconfirmed)
    }

    /// Checks that `offer` asks what the `latest` did, over any window and with a new nonce.
    pub fn check_repeats(latest: &Offer, offer: &Offer) -> Result<(), Refusal> {
        let terms = |it: &Offer| {
            let metric = it.query.aggregate().map(|aggregate| aggregate.metric);
            (it.grant, it.query.kind(), metric, it.query.model(), it.epsilon, it.purpose)
        };
        require(terms(latest) == terms(offer), Refusal::OtherQuestion)?;
        require(latest.nonce != offer.nonce, Refusal::NonceReused)
    }

    /// Counts an order made at `now`. A period that was missed costs no answer, and is not made up.
    pub fn draw(&mut self, order: OrderId, now: Timestamp) {
        let period = u64::from(self.period).max(1);
        let into_period = now.0.saturating_sub(self.due.0) % period;
        self.due = now.plus(period - into_period);
        self.remaining = self.remaining.saturating_sub(1);
        self.latest_order = order;
    }

    /// Checks that `by` may end it, and gives the reason to refund an unconfirmed order with.
    pub fn check_can_end(&self, listing: &Listing, by: Address) -> Result<RefundReason, Refusal> {
        require(by == self.buyer || listing.is_seller(by), Refusal::NotAParty)?;
        require(!self.ended, Refusal::SubscriptionOver)?;
        Ok(self.refund_reason(by))
    }

    pub(crate) fn refund_reason(&self, by: Address) -> RefundReason {
        if by == self.buyer { RefundReason::Cancelled } else { RefundReason::Declined }
    }

    /// Ends it, and gives what goes back to the buyer.
    pub fn end(&mut self) -> Amount {
        let refund = self.balance();
        (self.remaining, self.ended) = (0, true);
        refund
    }
}
