//! Bounds on what a file may ask of time and memory. Each is far above any real export.
//!
//! The compression ratio is checked only for a zip that unpacks to 256 MiB or more. A C-CDA
//! document may be up to 64 MiB.

use std::fmt;

use crate::Cause;

/// A stated bound on a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The bytes of a file, or of all that a zip unpacks to.
    UnpackedSize,
    /// How many times larger than itself a large zip unpacks.
    CompressionRatio,
    /// The bytes of a JSON file, table or database, which are held in memory while they are read.
    WholeDocument,
    /// The bytes of a note, or of a picture of one.
    NoteSize,
    /// The bytes of one line of NDJSON or one row of a table.
    LineLength,
    /// How deep JSON arrays and objects nest.
    JsonNesting,
    /// The files in a zip or folder.
    ZipMembers,
    /// How deep elements nest.
    Nesting,
    /// The bytes of one XML tag with its attributes, or of one comment or run of text.
    TagLength,
    /// The attributes of one XML tag.
    Attributes,
    /// The devices and apps in one export, counted once for each metric.
    Sources,
    /// The records of one metric, source and day.
    RecordsInADay,
    /// The records kept from one file.
    Records,
}

impl Limit {
    /// The most that is allowed.
    pub const fn most(self) -> u64 {
        match self {
            Self::UnpackedSize => 32 << 30,
            Self::CompressionRatio => 200,
            Self::WholeDocument => 1 << 30,
            Self::NoteSize => 64 << 20,
            Self::LineLength => 64 << 20,
            Self::JsonNesting => 127,
            Self::ZipMembers => 200_000,
            Self::Nesting => 64,
            Self::TagLength => 1 << 20,
            Self::Attributes => 256,
            Self::Sources => 10_000,
            Self::RecordsInADay => 500_000,
            Self::Records => 50_000_000,
        }
    }

    pub(crate) fn check(self, amount: impl TryInto<u64>) -> Result<(), Cause> {
        let within = amount.try_into().is_ok_and(|amount| amount <= self.most());
        if within { Ok(()) } else { Err(Cause::PastLimit(self)) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let most = self.most();
        match self {
            Self::UnpackedSize => write!(f, "{} GiB unpacked", most >> 30),
            Self::CompressionRatio => write!(f, "unpacking to {most} times its size"),
            Self::ZipMembers => write!(f, "{most} files in a zip or folder"),
            Self::WholeDocument => write!(f, "{} GiB for JSON, a table or a database", most >> 30),
            Self::NoteSize => write!(f, "{} MiB for a note", most >> 20),
            Self::LineLength => write!(f, "{} MiB for one line", most >> 20),
            Self::Nesting | Self::JsonNesting => write!(f, "{most} levels of nesting"),
            Self::TagLength => write!(f, "{} MiB for one tag, attribute or text", most >> 20),
            Self::Attributes => write!(f, "{most} attributes in a tag"),
            Self::Sources => write!(f, "{most} sources"),
            Self::RecordsInADay => write!(f, "{most} records from one source in a day"),
            Self::Records => write!(f, "{most} records"),
        }
    }
}
