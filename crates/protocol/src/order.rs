//! One sale, from the buyer's offer to its end.

use codec::{Decode, Encode};

use crate::{
    Address, Amount, Asker, Budget, Condition, Epsilon, Grant, GrantId, Listing, ListingId,
    Purpose, Query, QueryKind, Refusal, Scalar, Snapshot, Timestamp, Window, coded::coded,
    refusal::require,
};

/// What a buyer asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Offer {
    /// The consent that it relies on.
    pub grant: GrantId,
    /// The commitment of the snapshot to be asked. Naming it stops an owner who has seen the nonce
    /// from slipping in another snapshot, with noise to their liking.
    pub snapshot: Scalar,
    /// The question.
    pub query: Query,
    /// The privacy that it costs; `None` for a score, which has no guarantee.
    pub epsilon: Option<Epsilon>,
    /// What the answer is for.
    pub purpose: Purpose,
    /// The buyer's share of the randomness behind the noise.
    pub nonce: [u8; 16],
    /// The hash of the noise table for this query and ε; for a band, its one threshold. The
    /// contract cannot afford to derive it, so the buyer states it, and the relayer and the auditor
    /// each derive it again.
    pub noise_table: Scalar,
    /// A one-time X25519 public key that the locked answer is sealed to.
    pub buyer_key: [u8; 32],
    /// The last moment at which the order can be confirmed or settled.
    pub deadline: Timestamp,
}

impl Offer {
    /// The furthest that a deadline can lie ahead, in seconds: a week. It bounds how long a buyer
    /// can tie up a budget, and a seller an escrow.
    pub const MAX_LIFETIME: u64 = 7 * Timestamp::DAY;

    /// What it takes from a budget. No ε describes a score, so only a grant's count limits those.
    pub fn cost(&self) -> Budget {
        self.epsilon.map_or(Budget::ZERO, Budget::from)
    }

    /// Checks that its parts fit its kind of query.
    pub(crate) fn check_form(&self) -> Result<(), Refusal> {
        let is_score = self.query.kind() == QueryKind::Score;
        require(self.epsilon.is_none() == is_score, Refusal::InvalidEpsilon)?;
        if let Query::Model(query) = self.query {
            require(query.terms.commitment != Scalar::ZERO, Refusal::ModelNotProvable)?;
            let fits = |threshold: u64| (threshold == 0) == is_score;
            require(self.noise_table.to_u64().is_some_and(fits), Refusal::InvalidQuery)?;
        }
        Ok(())
    }

    /// Checks the offer against the listing's present snapshot and the time.
    pub fn validate(&self, snapshot: &Snapshot, now: Timestamp) -> Result<(), Refusal> {
        self.check_form()?;
        require(self.snapshot == snapshot.commitment, Refusal::StaleSnapshot)?;
        let window = self.query.window_in(snapshot.range);
        require(snapshot.range.covers(window), Refusal::WindowOutsideSnapshot)?;
        require(now < self.deadline, Refusal::InvalidDeadline)?;
        require(self.deadline <= now.plus(Self::MAX_LIFETIME), Refusal::InvalidDeadline)
    }
}

coded! {
    /// How far an order has come.
    pub enum OrderState as "order state" {
        /// Funded, and waiting for the locked answer.
        Offered = 0 "offered",
        /// The buyer holds the locked answer and is bound to pay for its key.
        Confirmed = 1 "confirmed",
        /// The owner is paid and the key is public.
        Settled = 2 "settled",
        /// Ended with the escrow returned in full.
        Refunded = 3 "refunded",
    }
}

impl OrderState {
    /// Whether the escrow is still held.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Offered | Self::Confirmed)
    }
}

coded! {
    /// Why an order was refunded. None of the reasons depends on health data.
    #[non_exhaustive]
    pub enum RefundReason as "refund reason" {
        /// The buyer cancelled before confirming.
        Cancelled = 1 "cancelled",
        /// The deadline passed.
        Expired = 2 "expired",
        /// The seller chose not to answer.
        Declined = 3 "declined",
        /// Consent no longer covers it.
        NoConsent = 4 "no-consent",
        /// The grant, the listing or the twin has too little privacy budget left.
        NoBudget = 5 "no-budget",
        /// Its noise table or one-time key is not a valid one.
        BadOffer = 6 "bad-offer",
        /// The buyer confirmed something other than the answer sent.
        BadConfirmation = 7 "bad-confirmation",
        /// Too little time is left to settle safely.
        TooLate = 8 "too-late",
        /// The seller no longer holds the snapshot, or the owner never published it.
        SnapshotGone = 9 "snapshot-gone",
        /// The model's file is not the one that the registry describes.
        BadModel = 10 "bad-model",
    }
}

impl RefundReason {
    /// The reason as the end of a sentence: "refunded, because …".
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Cancelled => "the buyer cancelled",
            Self::Expired => "the deadline passed",
            Self::Declined => "the seller declined",
            Self::NoConsent => "the owner's consent no longer covers it",
            Self::NoBudget => "too little privacy budget, or too few sales, are left",
            Self::BadOffer => "the offer's noise table or one-time key is not valid",
            Self::BadConfirmation => "the buyer confirmed something other than the answer sent",
            Self::TooLate => "too little time was left to settle safely",
            Self::SnapshotGone => "the owner does not offer that snapshot",
            Self::BadModel => "the model's file is not the one that the registry describes",
        }
    }

    /// Whether it is the seller who ends an order for this reason.
    pub fn is_decline(self) -> bool {
        !matches!(self, Self::Cancelled | Self::Expired)
    }
}

/// An offer and what has become of it.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Order {
    /// What was asked.
    pub offer: Offer,
    /// Who asked.
    pub buyer: Address,
    /// The listing asked.
    pub listing: ListingId,
    /// The snapshot at the time of the offer, which the order keeps.
    pub snapshot: Snapshot,
    /// The escrow.
    pub price: Amount,
    /// How far it has come.
    pub state: OrderState,
    /// Whether the owner has approved it.
    pub approved: bool,
    /// The buyer's commitment to the locked answer; zero until confirmed.
    pub confirmation: Scalar,
    /// The listing's relayer when the order was confirmed. It may settle even once replaced,
    /// because its key may already be on the wire.
    pub settler: Address,
    /// The key that unlocks the answer; zero until settled.
    pub key: Scalar,
    /// Why it was refunded, if it was.
    pub refund_reason: Option<RefundReason>,
}

impl Order {
    /// A newly funded order.
    pub fn new(
        offer: Offer,
        buyer: Address,
        listing: ListingId,
        snapshot: Snapshot,
        price: Amount,
    ) -> Self {
        Self {
            offer,
            buyer,
            listing,
            snapshot,
            price,
            state: OrderState::Offered,
            approved: false,
            confirmation: Scalar::ZERO,
            settler: Address::ZERO,
            key: Scalar::ZERO,
            refund_reason: None,
        }
    }

    /// The days that its answer reads.
    pub fn window(&self) -> Window {
        self.offer.query.window_in(self.snapshot.range)
    }

    /// Checks that the order is in `expected` state, and names the state it is in otherwise.
    pub fn check_state(&self, expected: OrderState) -> Result<(), Refusal> {
        let found = match self.state {
            OrderState::Offered => Refusal::NotConfirmed,
            OrderState::Confirmed => Refusal::AlreadyConfirmed,
            OrderState::Settled => Refusal::AlreadySettled,
            OrderState::Refunded => Refusal::AlreadyRefunded,
        };
        require(self.state == expected, found)
    }

    /// Checks that the escrow is still held.
    pub fn check_open(&self) -> Result<(), Refusal> {
        if self.state.is_open() { Ok(()) } else { self.check_state(OrderState::Offered) }
    }

    /// Whether `grant` asks for the owner's approval and the order does not have it yet. To tell
    /// someone what an order waits for, use [`Self::waits_only_for_approval`].
    pub fn awaits_approval(&self, grant: &Grant) -> bool {
        grant.terms.conditions.contains(Condition::OwnerApproval) && !self.approved
    }

    /// Checks that the contract would record the owner's approval.
    pub(crate) fn check_takes_approval(&self, grant: &Grant) -> Result<(), Refusal> {
        self.check_state(OrderState::Offered)?;
        require(self.awaits_approval(grant), Refusal::AlreadyApproved)
    }

    /// Checks that the owner can approve it, and that the buyer could then confirm it. The contract
    /// also takes an approval that can lead nowhere, which would only mislead.
    pub fn check_approvable(
        &self,
        grant: &Grant,
        listing: &Listing,
        buyer: Asker,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        self.check_takes_approval(grant)?;
        self.check_in_time(now)?;
        grant.check_consent(listing, buyer, &self.offer, now)?;
        grant.check_room(listing, self.offer.cost())
    }

    /// Whether the owner's approval is all that keeps the buyer from confirming it at `now`.
    pub fn waits_only_for_approval(
        &self,
        grant: &Grant,
        listing: &Listing,
        buyer: Asker,
        now: Timestamp,
    ) -> bool {
        self.check_approvable(grant, listing, buyer, now).is_ok()
    }

    pub(crate) fn check_in_time(&self, now: Timestamp) -> Result<(), Refusal> {
        require(!self.is_overdue(now), Refusal::DeadlinePassed)
    }

    /// Whether the deadline has passed at `now`.
    pub fn is_overdue(&self, now: Timestamp) -> bool {
        now > self.offer.deadline
    }

    /// Whether refunding it now for this reason counts against the seller, who may have seen the
    /// noise. An unconfirmed order that expires does not: its buyer may have walked away.
    pub fn is_abort(&self, reason: RefundReason) -> bool {
        reason.is_decline() || self.state == OrderState::Confirmed
    }
}
