//! The readers at work on one file: one for each format that is found in it.

use std::{collections::BTreeMap, path::Path};

use super::{Document, Findings, ImportOptions, Sink};
use crate::{
    Cause,
    formats::{Format, Reader},
};

pub(super) struct Readers<'a> {
    path: &'a Path,
    options: &'a ImportOptions,
    by_format: BTreeMap<&'static str, (Box<dyn Reader>, Sink)>,
    /// The files in a zip that no reader took.
    pub ignored_members: u64,
    /// What to say about the file as a whole.
    pub warnings: Vec<String>,
}

impl<'a> Readers<'a> {
    pub fn new(path: &'a Path, options: &'a ImportOptions) -> Self {
        Self { path, options, by_format: BTreeMap::new(), ignored_members: 0, warnings: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.by_format.is_empty()
    }

    pub fn read(&mut self, format: &Format, document: Document<'_>) -> Result<(), Cause> {
        let (reader, sink) = self.by_format.entry(format.name).or_insert_with(|| {
            ((format.reader)(self.options), Sink::new(self.path.display().to_string(), format.name))
        });
        reader.read(document, sink)
    }

    pub fn finish(self) -> Result<Vec<Findings>, Cause> {
        let mut findings = Vec::new();
        for (mut reader, mut sink) in self.by_format.into_values() {
            reader.finish(&mut sink)?;
            findings.push(sink.finish());
        }
        if let Some(first) = findings.first_mut() {
            first.report.ignored_members = self.ignored_members;
            first.report.warnings.extend(self.warnings);
        }
        Ok(findings)
    }
}
