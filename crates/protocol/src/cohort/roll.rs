//! Seats, which an owner takes before they report, so that no report goes to a cohort that never
//! fills. A seat reserves nothing.

use codec::{Decode, Encode};

use super::{Cohort, Offer, State, Summary, Table};
use crate::{Address, Asker, Grant, Listing, Metric, Refusal, Set, Timestamp, refusal::require};

/// What a market of the second generation keeps beside a [`Cohort`]. On one of the first, every
/// cohort has the default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub struct Roll {
    /// What is asked, if the offer's summary is [`Summary::Table`].
    pub table: Option<Table>,
    /// How many have a seat and have not reported.
    pub waiting: u32,
}

impl Roll {
    /// The roll of a cohort that has just been offered.
    pub fn of(table: Option<Table>) -> Self {
        Self { table, waiting: 0 }
    }

    /// How many have a seat, or have reported.
    pub fn seats(&self, cohort: &Cohort) -> u32 {
        cohort.enrolled.saturating_add(self.waiting)
    }

    /// Who must vouch for each member's snapshot.
    pub fn attester(&self) -> Option<Address> {
        self.table.as_ref()?.attester
    }

    /// Checks that one more can take a seat at `now`.
    pub fn check_has_seat_free(&self, cohort: &Cohort, now: Timestamp) -> Result<(), Refusal> {
        cohort.check_takes_members(now)?;
        require(self.seats(cohort) < cohort.offer.max_size, Refusal::EnrolmentClosed)
    }

    /// Checks that someone with a seat can report at `now`.
    pub fn check_takes_reports(&self, cohort: &Cohort, now: Timestamp) -> Result<(), Refusal> {
        require(cohort.state == State::Open, Refusal::CohortOver)?;
        require(now <= cohort.offer.last_report(), Refusal::EnrolmentClosed)?;
        require(self.seats(cohort) >= cohort.offer.min_size, Refusal::TooFewSeats)
    }

    /// Whether no further report can come.
    pub fn has_all_reports(&self, cohort: &Cohort, now: Timestamp) -> bool {
        now > cohort.offer.last_report() || self.waiting == 0 && cohort.is_settled_on_members(now)
    }

    /// The state that `by` can end the cohort in at `now`.
    pub fn ending(&self, cohort: &Cohort, by: Address, now: Timestamp) -> Result<State, Refusal> {
        let Offer { question, closes, deadline, min_size, .. } = cohort.offer;
        let size =
            if question.summary == Summary::Table { self.seats(cohort) } else { cohort.enrolled };
        let (may_end, state) = match cohort.state {
            State::Open => {
                let is_too_small = now > closes && size < min_size;
                let is_cancelled = by == cohort.buyer && cohort.enrolled == 0;
                (now > deadline || is_too_small || is_cancelled, State::Refunded)
            }
            State::Agreed => (now > deadline.plus(Cohort::CLAIM_PERIOD), State::Closed),
            State::Refunded | State::Closed => return Err(Refusal::CohortOver),
        };
        require(may_end, Refusal::CohortStillRuns).map(|()| state)
    }

    /// As [`Offer::check_suits`], for a table too. `attested` is what [`Self::attester`] vouches
    /// for in the listing's snapshot.
    pub fn check_suits(
        &self,
        offer: &Offer,
        buyer: Asker,
        (grant, listing): (&Grant, &Listing),
        attested: Set<Metric>,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let Some(table) = &self.table else { return offer.check_suits(buyer, grant, listing, now) };
        offer.check_suits_reading(table.measures(), buyer, grant, listing, now)?;
        require(grant.terms.kinds.contains(table.kind()), Refusal::QueryKindNotGranted)?;
        require(grant.terms.features.covers(table.features()), Refusal::FeatureNotGranted)?;
        let is_vouched_for = attested.measures().covers(table.measures());
        require(table.attester.is_none() || is_vouched_for, Refusal::NotAttested)
    }
}
