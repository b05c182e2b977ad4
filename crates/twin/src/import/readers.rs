//! The readers at work on one file or folder: one for each format that is found in it.

use std::{collections::BTreeMap, mem, path::Path};

use super::{Document, Findings, ImportOptions, Sink, mapped::MappedColumns};
use crate::{
    Cause,
    formats::{FORMATS, Format, Reader},
};

/// Apple's and Google's exports hold tables and texts of their own that are not the owner's.
const EXPORT_FOLDERS: [&str; 6] = [
    "apple_health_export",
    "global export data",
    "electrocardiograms",
    "workout-routes",
    "takeout",
    "fitbit",
];

pub(super) struct Readers<'a> {
    path: &'a Path,
    options: &'a ImportOptions,
    mapped: &'a mut MappedColumns,
    by_format: BTreeMap<&'static str, (Box<dyn Reader>, Sink)>,
    /// The files in a zip or folder that no reader took.
    pub ignored_members: u64,
    /// What to say about the file as a whole.
    pub warnings: Vec<String>,
    first_unusable: Option<Cause>,
}

impl<'a> Readers<'a> {
    pub fn new(path: &'a Path, options: &'a ImportOptions, mapped: &'a mut MappedColumns) -> Self {
        Self {
            path,
            options,
            mapped,
            by_format: BTreeMap::new(),
            ignored_members: 0,
            warnings: Vec::new(),
            first_unusable: None,
        }
    }

    /// The format to read a document in. One that was only `found` in a zip or folder, and not named
    /// by the owner, may be left alone although it could be read.
    pub fn format_of(&self, document: &Document<'_>, found: bool) -> Option<&'static Format> {
        // Only the folder that the owner named, and what is below it, says whose files these are.
        let above = self.path.parent().unwrap_or(Path::new(""));
        let name = Path::new(document.name).strip_prefix(above).unwrap_or(document.name.as_ref());
        let name = name.to_string_lossy().to_lowercase();
        let mut parts = name.rsplit(['/', '\\']);
        let file_name = parts.next().unwrap_or_default();
        // macOS's resource forks, and the often malformed CDA copy that Apple puts beside an export.
        if found
            && (name.contains("__macosx")
                || file_name.starts_with("._")
                || name.ends_with("_cda.xml"))
        {
            return None;
        }
        let is_packaging = ["readme", "licen"].iter().any(|word| file_name.contains(word))
            || parts.any(|folder| EXPORT_FOLDERS.contains(&folder));
        let mut candidates =
            FORMATS.iter().filter(|format| !(found && is_packaging && format.is_guess));
        candidates.find(|format| (format.recognises)(document, self.options))
    }

    /// Reads a document that the owner did not name, and says whether it was of use. A table about
    /// something else is left out with a warning, so that it does not keep the other files out.
    pub fn read_found(&mut self, format: &Format, document: Document<'_>) -> Result<bool, Cause> {
        let (name, is_first) =
            (document.name.to_owned(), !self.by_format.contains_key(format.name));
        match self.read(format, document) {
            Err(Cause::UnknownColumns(why)) => {
                if is_first {
                    self.by_format.remove(format.name);
                }
                self.warnings.push(format!("Left out {name}: {why}"));
                self.first_unusable.get_or_insert(Cause::UnknownColumns(why));
                Ok(false)
            }
            other => other.map(|()| true),
        }
    }

    /// Why nothing could be read.
    pub fn why_empty(&mut self) -> Cause {
        self.first_unusable.take().unwrap_or(Cause::Foreign)
    }

    pub fn read(&mut self, format: &Format, document: Document<'_>) -> Result<(), Cause> {
        let (reader, sink) = self.by_format.entry(format.name).or_insert_with(|| {
            ((format.reader)(self.options), Sink::new(self.path.display().to_string(), format.name))
        });
        let name = document.name.to_owned();
        let mut outcome = reader.read(document, sink);
        self.mapped.note(&name, mem::take(&mut sink.sightings), outcome.as_mut().err());
        outcome
    }

    pub fn finish(mut self) -> Result<Vec<Findings>, Cause> {
        let why_empty = self.why_empty();
        let mut findings = Vec::new();
        for (mut reader, mut sink) in self.by_format.into_values() {
            reader.finish(&mut sink)?;
            findings.push(sink.finish());
        }
        let first = findings.first_mut().ok_or(why_empty)?;
        first.report.ignored_members = self.ignored_members;
        first.report.warnings.extend(self.warnings);
        Ok(findings)
    }
}
