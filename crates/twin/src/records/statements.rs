//! What clinical sources said. Unlike a device, a clinic corrects and withdraws its records, so
//! every version is kept and the one that counts is worked out afresh, whatever order they came in.
//!
//! Versions share their patient's id and their own id. A record without an id is known by its
//! content. The latest `meta.lastUpdated` wins, which in C-CDA is the document's time. Where that
//! does not decide, the order is: withdrawn, refuted, amended or corrected, final, preliminary.
//!
//! A record is withdrawn if it is entered in error, cancelled, nullified, or deleted in a history
//! Bundle. A copy under another id stays.

use std::collections::{BTreeMap, BTreeSet};

use codec::{Decode, Encode};

use super::Edition;

/// How far a record has come. Between versions that no time tells apart, the last here wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) enum Standing {
    Preliminary = 0,
    #[default]
    Final = 1,
    Corrected = 2,
    /// The source says that the person does not have the condition.
    Refuted = 3,
    /// The source says that the record should never have been made.
    Withdrawn = 4,
}

/// One state of a record at its source.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub(crate) struct Version {
    /// What all versions of the record share.
    pub id: String,
    /// When the source last changed it, in milliseconds since 1970.
    pub updated: Option<i64>,
    pub standing: Standing,
}

/// A version on its way to the store.
pub(crate) struct Statement<T> {
    /// `None` if this version says nothing usable, and only retires the earlier ones.
    pub content: Option<T>,
    pub version: Version,
    /// When it was said, if that is known better than by the export's edition.
    pub made: Option<Edition>,
}

/// Every statement that was ever imported.
#[derive(Encode, Decode)]
pub(crate) struct Statements<T: Ord> {
    by_content: BTreeMap<T, BTreeMap<Version, Edition>>,
    without_content: BTreeSet<Version>,
}

impl<T: Ord> Default for Statements<T> {
    fn default() -> Self {
        Self { by_content: BTreeMap::new(), without_content: BTreeSet::new() }
    }
}

impl<T: Ord> Statements<T> {
    /// Returns how many contents are new, refutations aside, and whether anything changed.
    pub fn add(&mut self, statements: Vec<Statement<T>>, edition: Edition) -> (u64, bool) {
        let (mut new, mut changed) = (0, false);
        for Statement { content, version, made } in statements {
            let Some(content) = content else {
                changed |= self.without_content.insert(version);
                continue;
            };
            let versions = self.by_content.entry(content).or_default();
            new += u64::from(versions.is_empty() && version.standing < Standing::Refuted);
            let made = made.unwrap_or(edition);
            if versions.get(&version).is_none_or(|&known| known < made) {
                versions.insert(version, made);
                changed = true;
            }
        }
        (new, changed)
    }

    /// Takes out the statements whose content passes `test`.
    pub fn split_off(&mut self, test: impl Fn(&T) -> bool) -> Self {
        let by_content = self.by_content.extract_if(.., |content, _| test(content)).collect();
        Self { by_content, ..Self::default() }
    }

    /// Puts back what [`Self::split_off`] took out.
    pub fn joined(mut self, mut other: Self) -> Self {
        self.by_content.append(&mut other.by_content);
        self
    }

    /// The statements that no other version of their record replaces.
    pub fn current(&self) -> impl Iterator<Item = (&T, Standing, Edition)> {
        let versions =
            || self.by_content.values().flat_map(BTreeMap::keys).chain(&self.without_content);
        let mut latest = BTreeMap::<&str, (Option<i64>, Standing)>::new();
        for version in versions() {
            let (updated, _) = latest.entry(&version.id).or_insert((None, Standing::Preliminary));
            *updated = version.updated.max(*updated);
        }
        let is_in_time =
            |version: &Version, last| version.updated.is_none() || version.updated == last;
        for version in versions() {
            if let Some((updated, standing)) = latest.get_mut(version.id.as_str())
                && is_in_time(version, *updated)
            {
                *standing = version.standing.max(*standing);
            }
        }
        let all = self.by_content.iter().flat_map(|(content, versions)| {
            versions.iter().map(move |(version, &made)| (content, version, made))
        });
        all.filter_map(move |(content, version, made)| {
            let &(updated, standing) = latest.get(version.id.as_str())?;
            (is_in_time(version, updated) && version.standing == standing)
                .then_some((content, standing, made))
        })
    }
}
