//! The hash-chained log: one entry for every change of state.

use codec::{Decode, Encode};

use crate::{
    Address, Amount, Attestation, Budget, CohortId, CoverageClaim, GrantId, History, KeyHashes,
    ListingId, Metric, Name, Offer, OrderId, Proof, RefundReason, Scalar, Set, Snapshot,
    SubscriptionId, Terms, Timestamp, cohort,
};

/// A change of the market's state, with all that an auditor needs to make it again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are those of `Listing`, `Grant` and `Order`")]
pub enum Event {
    /// The contract came to be.
    Deployed {
        operator: Address,
        federation: Address,
        verifying_keys: KeyHashes,
        proving_keys: KeyHashes,
    },
    /// An owner listed a twin.
    Listed {
        listing: ListingId,
        owner: Address,
        relayer: Address,
        snapshot: Snapshot,
        base_price: Amount,
        budget: Budget,
    },
    /// A listing got a fresh snapshot.
    SnapshotPosted { listing: ListingId, by: Address, snapshot: Snapshot },
    /// An owner replaced a listing's relayer.
    RelayerReplaced { listing: ListingId, by: Address, relayer: Address },
    /// An owner withdrew a listing.
    Delisted { listing: ListingId, by: Address },
    /// An owner gave consent.
    Granted { grant: GrantId, listing: ListingId, by: Address, terms: Terms },
    /// An owner withdrew consent.
    Revoked { grant: GrantId, by: Address },
    /// A buyer funded an offer. What was `paid` above the price is credited back.
    Offered { order: OrderId, buyer: Address, offer: Offer, price: Amount, paid: Amount },
    /// An owner approved an offer.
    Approved { order: OrderId, by: Address },
    /// A buyer committed to a locked answer.
    Confirmed { order: OrderId, by: Address, confirmation: Scalar },
    /// A seller proved an answer and published its key.
    Settled {
        order: OrderId,
        by: Address,
        key: Scalar,
        proof: Proof,
        owner_share: Amount,
        fee: Amount,
    },
    /// An order ended with its escrow credited to the buyer.
    Refunded { order: OrderId, by: Address, reason: RefundReason },
    /// A buyer prepaid `answers`, the first of which is the order just made.
    Subscribed {
        subscription: SubscriptionId,
        order: OrderId,
        answers: u32,
        period: u32,
        each: Amount,
    },
    /// The order just made was paid for from a subscription.
    Renewed { subscription: SubscriptionId, order: OrderId },
    /// Either side ended a subscription, and its balance was credited to the buyer.
    SubscriptionEnded { subscription: SubscriptionId, by: Address, refund: Amount },
    /// The operator registered a buyer, or with no name took them off the register.
    BuyerNamed { by: Address, buyer: Address, name: Option<Name> },
    /// Someone vouched for these metrics of a snapshot, or with none took that back.
    Attested { attestation: Attestation, metrics: Set<Metric> },
    /// Someone acted in a cohort.
    Cohort { cohort: CohortId, by: Address, action: cohort::Action },
    /// An account's credit was paid out.
    Withdrawn { account: Address, amount: Amount },
    /// The contract just deployed takes over from another market of the same operator.
    Succeeds { predecessor: Address },
    /// The listing just made has a budget for each calendar month.
    BudgetMadeMonthly { listing: ListingId, per_month: Budget },
    /// The listing just made goes on from one on the predecessor, whose history still counts.
    ListingMoved { listing: ListingId, previous: ListingId, history: History },
    /// An owner laid open the floors of a listing's snapshot.
    CoveragePublished { listing: ListingId, by: Address, claim: CoverageClaim },
    /// The cohort just funded asks for this table.
    TableAsked { cohort: CohortId, table: cohort::Table },
    /// A seller took a seat in a cohort, which reserves nothing.
    SeatTaken { cohort: CohortId, by: Address, grant: GrantId },
}

/// An event and its place in the log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry<E = Event> {
    /// Its position, from 0.
    pub sequence: u64,
    /// The block that holds the entry before it, so that a reader skips blocks without any.
    pub previous_block: u64,
    /// The time of its block.
    pub time: Timestamp,
    /// What happened.
    pub event: E,
}

/// The end of the log, as the contract stores it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct LogHead {
    /// How many entries there are.
    pub entries: u64,
    /// The block that holds the last one.
    pub block: u64,
    /// A hash of them all, in order.
    pub hash: [u8; 32],
}

impl LogHead {
    /// The head once an entry is added in `block`: the new hash is `keccak(hash ‖ topic ‖ data)`,
    /// over the entry's Solidity event. The caller brings Keccak-256, as a contract's is the host's.
    pub fn extended(
        &self,
        block: u64,
        topic: &[u8; 32],
        data: &[u8],
        keccak: impl FnOnce(&[u8]) -> [u8; 32],
    ) -> Self {
        Self {
            entries: self.entries.saturating_add(1),
            block,
            hash: keccak(&[&self.hash, topic, data].concat()),
        }
    }
}
