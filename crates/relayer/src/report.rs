//! What a pass tells the owner.

use twinmarket_protocol::{Amount, CohortId, ListingId, OrderId, RefundReason};

use crate::{Error, Membership};

/// What the relayer did about an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Put the locked answer in the mailbox.
    Answered,
    /// Proved the answer and published its key, which earned the owner this much.
    Settled(Amount),
    /// Refunded the buyer.
    Refunded(RefundReason),
}

/// Something that went wrong, and calls for no further step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// So many blobs in an order's place in the mailbox were not its relayer's envelopes for it.
    #[error("skipped {1} damaged, forged or replayed item(s) in the mailbox, for order {0}.")]
    SkippedBlobs(OrderId, usize),
    /// A batch of keys failed, and they were sent one by one.
    #[error("a batch failed, so its keys were sent one by one. {0}")]
    BatchFailed(Error),
    /// An order was refunded after its key had been sent.
    #[error(
        "order {0} was refunded after its key was sent, so its buyer may have the answer unpaid."
    )]
    KeyUnpaid(OrderId),
    /// An order is declined for its δ, although there is ε enough.
    #[error(
        "order {0} would pass the twin's cap on δ. `twinmarket twin budget --delta-cap` changes it."
    )]
    OverDeltaCap(OrderId),
}

/// What one pass did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Each order that moved or failed. One order's failure does not hold up the others.
    pub orders: Vec<(OrderId, Result<Step, Error>)>,
    /// Each cohort in which it did something or failed.
    pub cohorts: Vec<(CohortId, Result<Membership, Error>)>,
    /// What else the owner should know.
    pub warnings: Vec<Warning>,
    /// What was paid out to the owner, or why it could not be.
    pub payout: Result<Amount, Error>,
    /// The listings that got their scheduled snapshot, or why one could not.
    pub refreshed: Result<Vec<ListingId>, Error>,
    /// An error if the chain's finalized state cannot be read, or is too old to send a new key on.
    pub finality: Result<(), Error>,
}
