//! What the contract keeps of a cohort and of each member.

use codec::{Decode, Encode};

use super::{Offer, Roll};
use crate::{Address, Amount, GrantId, Refusal, Timestamp, coded::coded, refusal::require};

coded! {
    /// How far a cohort has come.
    pub enum State as "cohort state" {
        /// Funded, and taking members or waiting for its aggregators.
        Open = 0 "open",
        /// The aggregators agree on enough reports, so payment is final.
        Agreed = 1 "agreed",
        /// Ended with nothing released and the escrow returned in full.
        Refunded = 2 "refunded",
        /// Agreed, and whatever was not claimed has gone back to the buyer.
        Closed = 3 "closed",
    }
}

coded! {
    /// How far a member has come.
    pub enum MemberState as "member state" {
        /// Their ε and a sale are reserved.
        Enrolled = 0 "enrolled",
        /// Charged and paid.
        Paid = 1 "paid",
        /// Not paid, and nothing is reserved any more.
        Released = 2 "released",
    }
}

/// An aggregator's word on which reports it accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Tally {
    /// The root of their [`Tree`](super::Tree).
    pub root: [u8; 32],
    /// How many there are.
    pub count: u32,
    /// The hash of a blob with two hashes: of the list of those reports, and of its noised sum, which
    /// is sealed to the buyer and handed over once both agree.
    pub contents: [u8; 32],
}

/// An offer and what has become of it.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Cohort {
    /// What was asked.
    pub offer: Offer,
    /// Who asked.
    pub buyer: Address,
    /// How far it has come.
    pub state: State,
    /// Each aggregator's X25519 key for this cohort; zero until it is posted.
    pub keys: [[u8; 32]; 2],
    /// Each aggregator's tally.
    pub tallies: [Option<Tally>; 2],
    /// How many have enrolled.
    pub enrolled: u32,
    /// How many have been paid.
    pub claimed: u32,
}

impl Cohort {
    /// How many seconds after the deadline members are sure to be able to claim: 90 days.
    pub const CLAIM_PERIOD: u64 = 90 * Timestamp::DAY;

    /// How many reports the aggregators agreed on, if they did on enough.
    pub fn size(&self) -> Option<u32> {
        let is_agreed = matches!(self.state, State::Agreed | State::Closed);
        self.tallies[0].filter(|_| is_agreed).map(|tally| tally.count)
    }

    /// The money that the contract holds for it.
    pub fn escrow(&self) -> Amount {
        self.offer.price_of(match self.state {
            State::Open => self.offer.max_size,
            State::Agreed => self.size().unwrap_or(0).saturating_sub(self.claimed),
            State::Refunded | State::Closed => 0,
        })
    }

    /// Which of its aggregators an account is.
    pub fn side_of(&self, account: Address) -> Result<usize, Refusal> {
        self.offer
            .aggregators
            .iter()
            .position(|it| *it == account)
            .ok_or(Refusal::NotCohortAggregator)
    }

    /// Whether nobody else can enrol.
    pub fn is_settled_on_members(&self, now: Timestamp) -> bool {
        now > self.offer.closes || self.enrolled >= self.offer.max_size
    }

    /// Checks that one more can enrol at `now`.
    pub fn check_takes_members(&self, now: Timestamp) -> Result<(), Refusal> {
        require(self.state == State::Open, Refusal::CohortOver)?;
        require(!self.is_settled_on_members(now), Refusal::EnrolmentClosed)?;
        require(!self.keys.contains(&[0; 32]), Refusal::CohortKeysMissing)
    }

    /// The state that `by` can end it in at `now`. For a table, ask [`Roll::ending`].
    pub fn ending(&self, by: Address, now: Timestamp) -> Result<State, Refusal> {
        Roll::default().ending(self, by, now)
    }

    /// Whether the report of a member who was not paid may have been summed, which is so unless
    /// every accepted report is known to be another's.
    pub(crate) fn may_have_summed_unpaid(&self) -> bool {
        self.size().is_some_and(|size| self.claimed < size)
    }
}

/// One owner's place in a cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Member {
    /// The consent that it relies on.
    pub grant: GrantId,
    /// The hash of their report, which is sealed to the aggregators.
    pub report: [u8; 32],
    /// How far they have come.
    pub state: MemberState,
}
