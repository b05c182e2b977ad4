//! What can go wrong. No error carries a secret or a health value.

use twinmarket_protocol::SNAPSHOT_DAYS;

use crate::Weights;

/// Why a snapshot, an answer, a key or a proof could not be made or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A snapshot was asked for over more days than it has slots.
    #[error("a snapshot holds at most {SNAPSHOT_DAYS} days; choose a shorter range")]
    RangeTooLong,
    /// The request's `snapshot_start` is not the opening's first day.
    #[error("the request is for a snapshot that starts on another day")]
    WrongSnapshotStart,
    /// The request's window reaches outside the opening's range.
    #[error("the window reaches outside the days of the snapshot")]
    WindowOutsideSnapshot,
    /// The model has more hidden units than the circuit.
    #[error(
        "the model is of another shape: it has {hidden} hidden units, and the circuit takes one \
         layer of at most {}",
        Weights::HIDDEN
    )]
    WrongShape {
        /// How many it has.
        hidden: usize,
    },
    /// The request's model terms are not those of the weights.
    #[error("the order names other weights or features than this model's")]
    WrongModel,
    /// The request's threshold is not the one for its ε, or not 0 for a score.
    #[error("the order's threshold is not the one that its ε and detail give")]
    WrongThreshold,
    /// Bytes have the wrong length or hold an impossible value.
    #[error("the {0} is damaged or cut short")]
    Malformed(&'static str),
    /// Stored bytes begin with a format version that this build does not know.
    #[error("the {what} has format version {version}, which this release cannot read")]
    UnknownVersion {
        /// What was being read.
        what: &'static str,
        /// The version that it claims.
        version: u16,
    },
    /// The key, the order tag or the detail is not the one that the answer was locked under.
    #[error("the key does not unlock this answer")]
    WrongKey,
    /// The snapshot is of another generation than the question or the proving key.
    #[error("the snapshot was made for another generation of market; take a new one")]
    WrongGeneration,
    /// The named part of the statement is not what the opening gives.
    #[error("the order's {0} is not the one that this snapshot gives")]
    WrongStatement(&'static str),
    /// The circuit rejects an honest witness. By chance that happens less than once in 2^68 times.
    #[error("this answer cannot be proven; the order must be made again")]
    Unprovable,
    /// The proving key made a proof that its own verifying key rejects.
    #[error("the proving key does not fit this circuit; fetch it again")]
    WrongProvingKey,
    /// The operating system's generator failed.
    #[error("the operating system gave no randomness")]
    NoRandomness,
    /// arkworks could not make keys for the circuit.
    #[error("the proof system's setup failed")]
    Setup,
}

/// Refuses a statement unless its named `part` is the opening's own.
pub(crate) fn require(is_own: bool, part: &'static str) -> Result<(), Error> {
    is_own.then_some(()).ok_or(Error::WrongStatement(part))
}
