//! What a buyer asks of a cohort, and who may be in it.

use codec::{Decode, Encode};

use super::Tally;
use crate::{
    Address, Amount, Asker, Condition, Epsilon, Grant, Listing, Measure, Metric, Purpose,
    QueryKind, Refusal, Set, Timestamp, Window, coded::coded, refusal::require,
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
        /// A [`Table`](super::Table), which is kept in the cohort's [`Roll`](super::Roll). Of the
        /// rest of the question only the window counts.
        Table = 3 "table",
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
    /// With fewer accepted reports, nothing is released. For a table: with fewer seats, nobody
    /// reports.
    pub min_size: u32,
    /// The most who can enrol.
    pub max_size: u32,
    /// The least quality of a member's snapshot.
    pub min_quality: u8,
    /// The two who sum the shares.
    pub aggregators: [Address; 2],
    /// A one-time X25519 public key that their sums are sealed to.
    pub buyer_key: [u8; 32],
    /// The last moment to take a seat, and but for a table, to report.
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

    /// The last moment to report. A table's last seat may be taken as it closes, so its members
    /// have half of the time that is then left.
    pub fn last_report(&self) -> Timestamp {
        let left = self.deadline.0.saturating_sub(self.closes.0);
        self.closes.plus(if self.question.summary == Summary::Table { left / 2 } else { 0 })
    }

    /// Whether these two tallies make a sale. A table's reports were sent on the strength of its
    /// seats, so they are paid for however few they are.
    pub fn is_sale(&self, first: Tally, second: Tally) -> bool {
        let least = if self.question.summary == Summary::Table { 1 } else { self.min_size };
        first.root == second.root && first.count == second.count && first.count >= least
    }

    /// The days that it reads of a listing's snapshot.
    pub fn days_of(&self, listing: &Listing) -> Result<Window, Refusal> {
        self.question.window.overlap(listing.snapshot.range).ok_or(Refusal::WindowOutsideSnapshot)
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
        require(self.question.summary != Summary::Table, Refusal::InvalidQuery)?;
        let measures = [Measure::from(self.question.metric)].into_iter().collect();
        self.check_suits_reading(measures, buyer, grant, listing, now)
    }

    pub(super) fn check_suits_reading(
        &self,
        measures: Set<Measure>,
        buyer: Asker,
        grant: &Grant,
        listing: &Listing,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let terms = &grant.terms;
        grant.check_in_force(listing, buyer, now)?;
        require(terms.kinds.contains(QueryKind::Cohort), Refusal::QueryKindNotGranted)?;
        let [first, second] = self.aggregators;
        let is_named = |pair| pair == [first, second] || pair == [second, first];
        require(terms.aggregators.is_some_and(is_named), Refusal::AggregatorsNotGranted)?;
        require(terms.metrics.measures().covers(measures), Refusal::MetricNotGranted)?;
        require(terms.purposes.contains(self.purpose), Refusal::PurposeNotGranted)?;
        require(self.epsilon <= terms.max_epsilon, Refusal::EpsilonAboveGrant)?;
        // A relayer enrols by itself, and there is no order for the owner to approve.
        require(!terms.conditions.contains(Condition::OwnerApproval), Refusal::ApprovalRequired)?;
        grant.check_room(listing, self.epsilon.into())?;

        self.days_of(listing)?;
        require(listing.snapshot.quality.score() >= self.min_quality, Refusal::QualityTooLow)?;
        require(listing.price() <= self.price, Refusal::Underpaid)
    }
}
