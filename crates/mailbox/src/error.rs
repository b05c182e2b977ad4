//! The one way in which a mailbox fails.

/// The mailbox could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("Cannot use the mailbox: {0}")]
pub struct Error(String);

pub(crate) fn failed(cause: impl ToString) -> Error {
    Error(cause.to_string())
}

pub(crate) fn flooded(place: &str) -> Error {
    Error(format!("{place} is flooded. Empty it."))
}
