//! What an import read, merged and skipped.

use std::fmt;

use serde::{Serialize, Serializer, ser::SerializeStruct};

/// The outcome of an import. It holds counts, never a health value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ImportReport {
    /// One entry for each file; for a zip or folder, one for each format in it.
    pub files: Vec<FileReport>,
    /// Days that had no value before.
    pub days_added: u64,
    /// Days that had values before, and now have others.
    pub days_changed: u64,
    /// Whether the stored twin was written.
    pub changed: bool,
    /// What the owner should know about the merged twin.
    pub warnings: Vec<String>,
}

/// What became of one file's records. `read` is the sum of `merged`, `repeated` and `skipped`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The file, as it was given.
    pub file: String,
    /// The name of its format, such as `apple-health`.
    pub format: &'static str,
    /// The records in it.
    pub read: u64,
    /// The records that are new to the twin.
    pub merged: u64,
    /// The records that the twin had already, from this file or another.
    pub repeated: u64,
    /// The records that were not kept, by reason.
    pub skipped: Vec<Skipped>,
    /// The files in a zip or folder that are in no format that the twin reads.
    pub ignored_members: u64,
    /// What the owner should know about the file.
    pub warnings: Vec<String>,
}

/// Records that were not kept for one reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Why not.
    pub reason: SkipReason,
    /// How many.
    pub count: u64,
}

/// Why a record is not kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SkipReason {
    /// It measures something that the twin does not hold.
    OtherKind,
    /// Its value is missing, or is not a number or a known name.
    UnreadableValue,
    /// A date is missing or is not one.
    UnreadableDate,
    /// Its unit is not one of the metric's.
    UnknownUnit,
    /// Its value is outside the plausible range.
    ImplausibleValue,
    /// It is in the future or before 1971, ends before it starts, or lasts too long.
    ImplausibleTime,
    /// Its source has withdrawn it: entered in error, cancelled, refuted or negated.
    Voided,
    /// It is a suspicion, such as a differential, and not a diagnosis.
    Unconfirmed,
    /// It is about someone other than the person chosen.
    OtherPerson,
}

impl fmt::Display for SkipReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::OtherKind => "a kind of record that the twin does not keep",
            Self::UnreadableValue => "a missing or unreadable value",
            Self::UnreadableDate => "a missing or unreadable date",
            Self::UnknownUnit => "an unknown unit",
            Self::ImplausibleValue => "an implausible value",
            Self::ImplausibleTime => "an implausible date or duration",
            Self::Voided => "withdrawn, refuted or negated by its source",
            Self::Unconfirmed => "a suspicion and not a diagnosis",
            Self::OtherPerson => "about another person",
        })
    }
}

impl Serialize for Skipped {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Skipped", 3)?;
        fields.serialize_field("reason", &self.reason)?;
        fields.serialize_field("explanation", &self.reason.to_string())?;
        fields.serialize_field("count", &self.count)?;
        fields.end()
    }
}

/// A count with its noun, such as "1 day" or "2 days".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for FileReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, format, merged, repeated, .. } = self;
        write!(f, "{file} ({format}): read {}, merged {merged}", counted(self.read, "record"))?;
        if *repeated > 0 {
            write!(f, ", left out {}", counted(*repeated, "repeat"))?;
        }
        write!(f, ".")?;
        for Skipped { reason, count } in &self.skipped {
            write!(f, "\n  Skipped {count}: {reason}.")?;
        }
        if self.ignored_members > 0 {
            write!(f, "\n  Ignored {} in it.", counted(self.ignored_members, "other file"))?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\n  Warning: {warning}"))
    }
}

impl fmt::Display for ImportReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.iter().try_for_each(|file| writeln!(f, "{file}"))?;
        self.warnings.iter().try_for_each(|warning| writeln!(f, "Warning: {warning}"))?;
        if self.changed {
            write!(
                f,
                "Added {} and changed {}.",
                counted(self.days_added, "day"),
                self.days_changed
            )
        } else {
            write!(f, "Nothing new: the twin is unchanged.")
        }
    }
}
