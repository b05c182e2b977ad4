//! What can go wrong with the embedded chain.

use std::path::PathBuf;

use rusqlite::ErrorCode;

/// Why the chain could not be opened, read or extended.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder holds no chain.
    #[error("There is no chain in {}. Run `twinmarket init` first, or name another with --chain.", .0.display())]
    Missing(PathBuf),
    /// The chain is in a format that this version does not know.
    #[error("The chain in {} was written by a newer twinmarket. Upgrade to open it.", .0.display())]
    TooNew(PathBuf),
    /// The chain's file is corrupt, or is something else.
    #[error("The embedded chain's file is damaged ({0}). Restore its folder from a backup.")]
    Damaged(String),
    /// The disk or the operating system refused.
    #[error("Cannot use the embedded chain's file: {0}.")]
    Storage(String),
    /// The runtime would not put a transaction in a block.
    #[error("{0}")]
    InvalidTransaction(String),
    /// A request that no node could answer.
    #[error("The embedded chain cannot answer: {0}.")]
    BadRequest(String),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            None | Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
                Self::Damaged(error.to_string())
            }
            // SQLite has no code of its own for a full disk while it sets up its side files.
            Some(ErrorCode::SystemIoFailure | ErrorCode::CannotOpen) => {
                Self::Storage(format!("{error}. See whether the disk is full or read-only"))
            }
            Some(_) => Self::Storage(error.to_string()),
        }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Storage(error.to_string())
    }
}
