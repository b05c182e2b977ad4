//! What can go wrong with a report or a sum.

/// Why a step of an aggregation was refused. No message holds a value or a share.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scheme was asked for with a length that it does not support.
    #[error("A report must hold from 1 to 131,072 values.")]
    UnsupportedLength,
    /// A scheme was asked for with a bound that it does not support.
    #[error("The bound on a report's values must be from 1 to 2^32.")]
    UnsupportedBound,
    /// The values to split are more or fewer than the scheme's length.
    #[error("The report has the wrong number of values.")]
    WrongLength,
    /// A value to split is beyond the scheme's bound.
    #[error("A value of the report is out of range.")]
    OutOfRange,
    /// A participant's message, or an aggregator's verifier of it, does not decode.
    #[error("The report is malformed.")]
    MalformedReport,
    /// The two verifiers do not show a report in range. Both aggregators find this alike.
    #[error("The report does not prove that its values are in range.")]
    Unproven,
    /// A stored state is damaged, or belongs to another report, side or context. The fault is the
    /// aggregator's own, and never the participant's.
    #[error("The stored state does not belong to this report.")]
    WrongState,
    /// A sum would hold more than [`Scheme::MOST_REPORTS`](crate::Scheme::MOST_REPORTS).
    #[error("There are too many reports for one sum.")]
    TooManyReports,
    /// Sigma is above [`Scheme::MOST_SIGMA`](crate::Scheme::MOST_SIGMA).
    #[error("The noise is too large for a sum to hold.")]
    TooMuchNoise,
    /// A scale of Laplace noise has a zero above or below the line.
    #[error("The scale of the noise must be a ratio of two numbers above zero.")]
    UnsupportedScale,
    /// A released share does not decode.
    #[error("An aggregator's share of the sum is malformed.")]
    MalformedShare,
    /// The operating system gave no random bytes.
    #[error("The operating system's random number generator failed.")]
    NoRandomness,
    /// `prio` refused input that had been checked.
    #[error("The secret-sharing library failed unexpectedly.")]
    Library,
}
