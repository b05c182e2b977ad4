//! The sealed file that holds a twin: named sections, of which a reader takes those it knows.
//!
//! A new kind of data is a new section. It needs no new format version, because a program that
//! does not know a section writes it back as it found it.
//!
//! The file is `health`, in format version 1, and is replaced atomically under a lock. Inside is a
//! SCALE-encoded map from names to byte strings, each of which is SCALE too. Times are `i64`
//! seconds since 1970 unless stated.
//!
//! - `profile`: an optional date of birth (`i16`, `i8`, `i8`) and sex (0 male, 1 female, 2 other),
//!   each after the time of the export that stated it, or `i64::MAX` if the owner did.
//! - `records`: a map from track to a map from day in UTC (`i32`, since 1970) to a block of the
//!   samples that start on it. `records/block.rs` gives a block's layout.
//! - `conditions`: statements of an optional `system`, `code`, `display`, `onset`, `status`,
//!   `severity`, `text`, `onset_text` and `abatement`, then the list `other_codes`. All are
//!   strings.
//! - `readings`: statements of a metric's code, a shape, the start, the end, the offset from UTC
//!   (`i32`) and the value (`i64`, in thousandths).
//! - `later_records` and `later_readings`: the same for the metrics after the first six, whose
//!   codes release 0.1.0 would take for damage.
//! - `patient_ids`: the set of ids by which sources know the person.
//! - `cursors`: a map from a search's URL, any `--patient` and the number of metrics that were
//!   read, to the time from which to ask and the optional id of the patient that it found.
//! - `notes`: a map from a note's text to the set of its days (`u32`, since 1970; empty if it has
//!   no date), whether any import read it by OCR (`bool`), and an optional translation: its text,
//!   then the program's file name.
//! - `days`: the revision of the merge rules (`u32`), then the merged days. Under any other
//!   revision they are merged again from `records`.
//!
//! A *track* is a metric's code, a shape (0 timed, 1 whole day), a kind of device (0 the owner, 1
//! watch, 2 phone, 3 other, 4 clinic, 5 an app's merged sum) and the source's name. The readings
//! that count are copied into `records` as kind 4, and each write makes those tracks anew.
//!
//! *Statements* are a map from content to a map from version to the time it was stated, then the
//! set of versions without content. A version is an id (a string), an optional time of change in
//! milliseconds, and a standing: 0 preliminary, 1 final, 2 corrected, 3 refuted, 4 withdrawn.

use std::collections::{BTreeMap, BTreeSet};

use codec::{Compact, Decode, DecodeAll, Encode};
use twinmarket_vault::{Lock, Vault, Zeroizing};

use crate::{
    Condition, DayRecord, Error, Timeline, condition, merge,
    note::Notes,
    profile::Profile,
    records::{Reading, Records, Statements},
};

pub(crate) const FILE: &str = "health";
const VERSION: u16 = 1;

/// Why records that a later release stored cannot be merged.
const UNKNOWN_METRIC: &str = "an unknown metric";

const CONDITIONS: &str = "conditions";
const CURSORS: &str = "cursors";
const DAYS: &str = "days";
const LATER_READINGS: &str = "later_readings";
const LATER_RECORDS: &str = "later_records";
const NOTES: &str = "notes";
const PATIENT_IDS: &str = "patient_ids";
const PROFILE: &str = "profile";
const READINGS: &str = "readings";
const RECORDS: &str = "records";

/// How far a search on a FHIR server has been read.
#[derive(Clone, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Cursor {
    /// Every change before this time is in the twin. Seconds since 1970, by the server's clock.
    pub since: i64,
    /// Whom the search found, since its later answers may name nobody, or only someone else.
    pub patient: Option<String>,
}

/// The cursors by search.
pub(crate) type Cursors = BTreeMap<String, Cursor>;

/// Everything in the file, with the lock that keeps it from changing until it is saved.
pub(crate) struct Store<'a> {
    pub records: Records,
    pub profile: Profile,
    pub conditions: Statements<Condition>,
    /// What the clinical tracks in `records` are made from.
    pub readings: Statements<Reading>,
    pub patient_ids: BTreeSet<String>,
    pub cursors: Cursors,
    pub notes: Notes,
    /// What `records` merge to, kept so that reading the timeline does not merge them again.
    pub days: Vec<DayRecord>,
    unknown_sections: BTreeMap<String, Vec<u8>>,
    vault: &'a Vault,
    _lock: Lock,
}

impl<'a> Store<'a> {
    pub fn lock(vault: &'a Vault) -> Result<Self, Error> {
        let _lock = vault.lock(FILE)?;
        read(vault, |mut sections| {
            Ok(Self {
                days: sections.take_days()?,
                records: sections.take_records()?,
                profile: sections.take(PROFILE)?,
                conditions: sections.take(CONDITIONS)?,
                readings: sections
                    .take::<Statements<_>>(READINGS)?
                    .joined(sections.take(LATER_READINGS)?),
                patient_ids: sections.take(PATIENT_IDS)?,
                cursors: sections.take(CURSORS)?,
                notes: sections.take(NOTES)?,
                unknown_sections: sections.into_rest(),
                vault,
                _lock,
            })
        })
    }

    pub fn save(mut self) -> Result<(), Error> {
        let mut sections = self.unknown_sections;
        let later_readings = self.readings.split_off(|reading| reading.metric.metric().is_none());
        sections.insert(LATER_READINGS.into(), later_readings.encode());
        sections.insert(LATER_RECORDS.into(), self.records.split_off_later().encode());
        sections.insert(DAYS.into(), (merge::RULES, self.days).encode());
        sections.insert(PROFILE.into(), self.profile.encode());
        sections.insert(CONDITIONS.into(), self.conditions.encode());
        sections.insert(READINGS.into(), self.readings.encode());
        sections.insert(PATIENT_IDS.into(), self.patient_ids.encode());
        sections.insert(CURSORS.into(), self.cursors.encode());
        sections.insert(NOTES.into(), self.notes.encode());
        sections.insert(RECORDS.into(), self.records.encode());
        // Each copy of the records goes as soon as the next is made: they are the peak of memory.
        drop(self.records);
        let bytes = Zeroizing::new(sections.encode());
        drop(sections);
        Ok(self.vault.write(FILE, VERSION, &bytes)?)
    }
}

/// Needs no lock, since the file is only ever replaced whole.
pub(crate) fn read_timeline(vault: &Vault) -> Result<Timeline, Error> {
    read(vault, |mut sections| {
        Ok(Timeline {
            days: sections.take_days()?,
            profile: sections.take(PROFILE)?,
            conditions: condition::current(&sections.take(CONDITIONS)?),
            notes: sections.take::<Notes>(NOTES)?.all(),
        })
    })
}

pub(crate) fn read_cursors(vault: &Vault) -> Result<Cursors, Error> {
    read(vault, |mut sections| sections.take(CURSORS))
}

/// The error for stored bytes that do not decode.
pub(crate) fn damaged(vault: &Vault) -> Error {
    vault.damaged(FILE).into()
}

fn read<T>(
    vault: &Vault,
    decode: impl FnOnce(Sections<'_>) -> Result<T, codec::Error>,
) -> Result<T, Error> {
    let contents = vault.read(FILE, VERSION)?;
    let sections = match &contents {
        Some(contents) => Sections::split(&contents.bytes),
        None => Ok(Sections::default()),
    };
    sections.and_then(decode).map_err(|cause| match cause == UNKNOWN_METRIC.into() {
        true => twinmarket_vault::Error::TooNew { path: "The twin".into() }.into(),
        false => damaged(vault),
    })
}

#[derive(Clone, Default)]
struct Sections<'a>(BTreeMap<String, &'a [u8]>);

impl<'a> Sections<'a> {
    /// Decodes a map of names to bytes without copying the bytes.
    fn split(mut bytes: &'a [u8]) -> Result<Self, codec::Error> {
        let mut sections = BTreeMap::new();
        for _ in 0..Compact::<u32>::decode(&mut bytes)?.0 {
            let (name, Compact(length)) = <(String, Compact<u32>)>::decode(&mut bytes)?;
            sections.insert(name, bytes.split_off(..length as usize).ok_or("short section")?);
        }
        Ok(Self(sections))
    }

    /// The section `name`, which is empty if the file has none.
    fn take<T: Decode + Default>(&mut self, name: &str) -> Result<T, codec::Error> {
        self.0.remove(name).map_or_else(|| Ok(T::default()), |mut bytes| T::decode_all(&mut bytes))
    }

    /// The stored days if they were merged by today's rules, and otherwise a fresh merge.
    fn take_days(&mut self) -> Result<Vec<DayRecord>, codec::Error> {
        let stored = self.0.remove(DAYS).unwrap_or_default();
        match stored.strip_prefix(&merge::RULES.to_le_bytes()) {
            Some(mut days) => Vec::decode_all(&mut days),
            None => Ok(merge::merge(&self.clone().take_records()?)?.days),
        }
    }

    fn take_records(&mut self) -> Result<Records, codec::Error> {
        let records = self.take::<Records>(RECORDS)?.joined(self.take(LATER_RECORDS)?);
        let are_known = records.tracks().all(|(id, _)| id.metric.is_known());
        are_known.then_some(records).ok_or_else(|| UNKNOWN_METRIC.into())
    }

    fn into_rest(self) -> BTreeMap<String, Vec<u8>> {
        self.0.into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect()
    }
}
