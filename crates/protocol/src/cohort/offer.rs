//! What a buyer asks of a cohort, and who may be in it.

use codec::{Decode, Encode};

use crate::{
    Address, Amount, Asker, Condition, Epsilon, Grant, Listing, Metric, Purpose, QueryKind,
    Refusal, Timestamp, Window, coded::coded, refusal::require,
};

coded! {
    /// A way to sum up people, each of whom has their mean over the window, or no value.
    #[non_exhaustive]
    pub enum Summary as "summary" {
        /// The mean of those who have a value.
        Mean = 0 "mean",
        /// How many have one.
        Count = 1 "count",
        /// How many have one in each of some equal parts of the metric's range.
        Histogram = 2 "histogram",
    }
}

/// What is asked of the members together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Question {
    /// How they are summed up.
    pub summary: Summary,
    /// A histogram's number of bins, from 2 to 32; otherwise 1.
    pub bins: u8,
    /// What is asked about.
    pub metric: Metric,
    /// Which days.
    pub window: Window,
}

/// A buyer's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Offer {
    /// The question.
    pub question: Question,
    /// What it costs each member in privacy.
    pub epsilon: Epsilon,
    /// What the answer is for.
    pub purpose: Purpose,
    /// What is paid for each member whose report is accepted.
    pub price: Amount,
    /// With fewer accepted reports, nothing is released.
    pub min_size: u32,
    /// The most who can enrol.
    pub max_size: u32,
    /// The least quality of a member's snapshot.
    pub min_quality: u8,
    /// The two who sum the shares.
    pub aggregators: [Address; 2],
    /// A one-time X25519 public key that their sums are sealed to.
    pub buyer_key: [u8; 32],
    /// The last moment to enrol.
    pub closes: Timestamp,
    /// The last moment for the aggregators to agree.
    pub deadline: Timestamp,
}

impl Offer {
    /// The most members, whose checks still fit one blob of a mailbox.
    pub const MAX_SIZE: u32 = 20_000;

    /// Checks that it can be carried out, starting at `now`.
    pub fn validate(&self, now: Timestamp) -> Result<(), Refusal> {
        let Self { question, min_size, max_size, aggregators: [first, second], .. } = *self;
        let bins = if question.summary == Summary::Histogram { 2..=32 } else { 1..=1 };
        let is_sized = 2 <= min_size && min_size <= max_size && max_size <= Self::MAX_SIZE;
        let is_pair = first != second && first != Address::ZERO && second != Address::ZERO;
        require(bins.contains(&question.bins) && is_sized && is_pair, Refusal::InvalidCohort)?;
        require(self.min_quality <= 100, Refusal::InvalidCohort)?;
        require(self.price > Amount::ZERO, Refusal::InvalidPrice)?;
        require(self.price <= Listing::MAX_BASE_PRICE, Refusal::InvalidPrice)?;
        require(now < self.closes && self.closes < self.deadline, Refusal::InvalidDeadline)?;
        require(self.deadline <= now.plus(crate::Offer::MAX_LIFETIME), Refusal::InvalidDeadline)
    }

    /// The price of so many members.
    pub fn price_of(&self, members: u32) -> Amount {
        Amount(self.price.0.saturating_mul(members.into()))
    }

    /// Checks that a grant covers it at `now`, and that the grant's listing suits it. All of that is
    /// public, so who enrols says nothing of who has data.
    pub fn check_suits(
        &self,
        buyer: Asker,
        grant: &Grant,
        listing: &Listing,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let (terms, Question { metric, window, .. }) = (&grant.terms, self.question);
        grant.check_in_force(listing, buyer, now)?;
        require(terms.kinds.contains(QueryKind::Cohort), Refusal::QueryKindNotGranted)?;
        let [first, second] = self.aggregators;
        let is_named = |pair| pair == [first, second] || pair == [second, first];
        require(terms.aggregators.is_some_and(is_named), Refusal::AggregatorsNotGranted)?;
        require(terms.metrics.contains(metric), Refusal::MetricNotGranted)?;
        require(terms.purposes.contains(self.purpose), Refusal::PurposeNotGranted)?;
        require(self.epsilon <= terms.max_epsilon, Refusal::EpsilonAboveGrant)?;
        // A relayer enrols by itself, and there is no order for the owner to approve.
        require(!terms.conditions.contains(Condition::OwnerApproval), Refusal::ApprovalRequired)?;
        grant.check_room(listing, self.epsilon.into())?;

        let range = listing.snapshot.range;
        let overlaps = range.first() <= window.last() && window.first() <= range.last();
        require(overlaps, Refusal::WindowOutsideSnapshot)?;
        require(listing.snapshot.quality.score() >= self.min_quality, Refusal::QualityTooLow)?;
        require(listing.price() <= self.price, Refusal::Underpaid)
    }
}
