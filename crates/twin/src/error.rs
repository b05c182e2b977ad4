//! What can go wrong with an import or the store.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::{Limit, formats};

/// Why the twin could not be read or changed. No message holds a health value.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One of the files cannot be imported, so none was.
    #[error("Cannot import {}: {cause}", locate(path, member.as_deref()))]
    #[non_exhaustive]
    File {
        /// The file, as it was given.
        path: PathBuf,
        /// The file inside it that is at fault, if it is a zip.
        member: Option<String>,
        /// What is wrong with it.
        cause: Cause,
    },
    /// A FHIR server could not be read, so nothing was imported.
    #[error("Cannot pull from the server: {0}")]
    Server(String),
    /// A value entered by hand is not a possible one.
    #[error("Nothing was recorded: {0}")]
    Entry(String),
    /// The stored twin cannot be read or written.
    #[error(transparent)]
    Store(#[from] twinmarket_vault::Error),
}

/// What is wrong with a file. Each message ends with the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// Nothing has this path.
    #[error("there is no such file. Check the path.")]
    Missing,
    /// The path is a pipe, a socket or a device.
    #[error("it is not a regular file. Save the data to a file and import that.")]
    NotAFile,
    /// The file has no bytes, or only white space.
    #[error("the file is empty. Export or copy it again.")]
    Empty,
    /// The file stops before its end.
    #[error("the file is cut short (truncated). Export or copy it again.")]
    Truncated,
    /// No reader knows the file, or any file in the zip or folder.
    #[error("its format is not recognised. Give one of these: {}.", formats::descriptions())]
    Foreign,
    /// The file is in a known format but breaks its syntax.
    #[error("line {line} is damaged: {problem}. Export it again, and import it unedited.")]
    Malformed {
        /// The line, counted from 1.
        line: u64,
        /// What was found there, without quoting it.
        problem: &'static str,
    },
    /// The file can be read in more than one way. The message names the flag that settles it.
    #[error("{0}")]
    Ambiguous(String),
    /// The file is understood and cannot be used, or a program that it needs is missing or failed.
    #[error("{0}")]
    Unusable(String),
    /// The file is a table with no column of dates or of a known metric.
    #[error("{0}")]
    UnknownColumns(String),
    /// The zip has lost its index, or its contents do not match it.
    #[error("the zip is cut short (truncated) or damaged. Export or copy it again.")]
    DamagedZip,
    /// The zip is encrypted, or packed by a method other than Deflate.
    #[error("the zip has a password or an unusual compression. Unpack it and import its files.")]
    UnsupportedZip,
    /// The file is past one of the stated limits.
    #[error("it is past the limit of {0}. Check that it is a real export, or split it.")]
    PastLimit(Limit),
    /// The operating system refused.
    #[error("it cannot be read: {0}. Check its permissions and its disk.")]
    Unreadable(io::Error),
}

impl Cause {
    pub(crate) fn at(self, path: &Path) -> Error {
        Error::File { path: path.to_owned(), member: None, cause: self }
    }

    pub(crate) fn at_member(self, path: &Path, member: &str) -> Error {
        Error::File { path: path.to_owned(), member: Some(member.to_owned()), cause: self }
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Unreadable(error),
        }
    }
}

fn locate(path: &Path, member: Option<&str>) -> String {
    match member {
        // A member's name comes from the file, and must not steer the terminal.
        Some(member) => format!("{} ({})", path.display(), member.replace(char::is_control, "?")),
        None => path.display().to_string(),
    }
}
