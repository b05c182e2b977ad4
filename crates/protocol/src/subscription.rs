//! A prepaid balance, from which a buyer funds one ordinary order in each period.

use core::ops::RangeInclusive;

use codec::{Decode, Encode};

use crate::{
    Address, Amount, Listing, ListingId, Month, Offer, Order, OrderId, OrderState, Query,
    RefundReason, Refusal, Timestamp, refusal::require,
};

/// The time from one of a subscription's answers to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    /// So many seconds, counted from the first order.
    Seconds(u32),
    /// So many calendar months, from 1 to 12. Each period starts with a month, in UTC.
    Months(u8),
}

impl Period {
    /// A code above this stands for months.
    const MONTHS: u32 = 1 << 31;

    /// The period with this code, if the contract takes it.
    pub fn from_code(code: u32) -> Option<Self> {
        match code.checked_sub(Self::MONTHS) {
            Some(months @ 1..=12) => Some(Self::Months(months as u8)),
            _ => Subscription::PERIODS.contains(&code).then_some(Self::Seconds(code)),
        }
    }

    /// Its number on chain: the seconds, or 2^31 plus the months. Too many seconds give no period.
    pub fn code(self) -> u32 {
        match self {
            Self::Seconds(seconds) => seconds.min(Self::MONTHS),
            Self::Months(months) => Self::MONTHS + u32::from(months),
        }
    }

    /// The start of the first period after `now`, if one started at `start`.
    fn next(self, start: Timestamp, now: Timestamp) -> Timestamp {
        match self {
            Self::Seconds(seconds) => {
                let length = u64::from(seconds).max(1);
                now.plus(length - now.0.saturating_sub(start.0) % length)
            }
            Self::Months(months) => {
                let (length, month) = (u32::from(months).max(1), Month::at(now));
                let into = month.number().saturating_sub(Month::at(start).number()) % length;
                let next = month.checked_add((length - into).cast_signed());
                next.map_or(Timestamp(u64::MAX), Month::start)
            }
        }
    }
}

/// Answers that are paid for and not yet ordered.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Subscription {
    /// Who paid.
    pub buyer: Address,
    /// The listing asked.
    pub listing: ListingId,
    /// What is set aside for one answer. Whatever its price leaves over is credited back.
    pub each: Amount,
    /// The time from one period to the next, as [`Period::code`] gives it.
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
        let length = Period::from_code(period).filter(|_| Self::ANSWERS.contains(&answers));
        let length = length.ok_or(Refusal::InvalidSubscription)?;
        require(first.price <= each, Refusal::Underpaid)?;
        Ok(Self {
            buyer: first.buyer,
            listing: first.listing,
            each,
            period,
            remaining: answers - 1,
            due: length.next(now, now),
            latest_order: id,
            ended: false,
        })
    }

    /// The time from one period to the next.
    pub fn length(&self) -> Period {
        Period::from_code(self.period).unwrap_or(Period::Seconds(self.period))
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
            let days = it.query.days().map(|it| (it.measure(), it.rule(), it.bounds()));
            let is_aggregate = it.query.aggregate().is_some();
            (it.grant, days, is_aggregate, it.query.model(), it.epsilon, it.purpose)
        };
        require(terms(latest) == terms(offer), Refusal::OtherQuestion)?;
        // A figure's noise rests on the last half of its nonce.
        let from = if matches!(offer.query, Query::Figure(_)) { 8 } else { 0 };
        require(latest.nonce[from..] != offer.nonce[from..], Refusal::NonceReused)
    }

    /// Counts an order made at `now`. A period that was missed costs no answer, and is not made up.
    pub fn draw(&mut self, order: OrderId, now: Timestamp) {
        self.due = self.length().next(self.due, now);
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
