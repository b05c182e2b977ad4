//! What can go wrong with a vault.

use std::{
    io,
    path::{Path, PathBuf},
};

/// Why a vault could not be opened, read or written. No message holds a file's contents.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The password does not open the vault.
    #[error("Wrong password. Use the one that this account was made with.")]
    WrongPassword,
    /// A file is cut short, changed, or not the file that belongs under its name.
    #[error("{} is damaged or missing. Restore it from a backup.", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
    },
    /// A file is in a format that this version does not know.
    #[error("{} was written by a newer twinmarket. Upgrade to open it.", path.display())]
    TooNew {
        /// The file.
        path: PathBuf,
    },
    /// The cipher or the password hash turned its input down as too large.
    #[error("The password or the data is too large to encrypt.")]
    TooLarge,
    /// The operating system refused.
    #[error("Cannot use {}: {cause}.", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
}

impl Error {
    /// Turns a failure to use `path` into an error that names it.
    pub fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

/// What is wrong with some bytes, before it is known which file they came from.
pub(crate) enum Fault {
    Damaged,
    TooNew,
    WrongPassword,
}

impl Fault {
    pub(crate) fn at(self, path: &Path) -> Error {
        let path = path.to_owned();
        match self {
            Self::Damaged => Error::Damaged { path },
            Self::TooNew => Error::TooNew { path },
            Self::WrongPassword => Error::WrongPassword,
        }
    }
}
