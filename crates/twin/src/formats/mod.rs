//! The formats that the twin reads.
//!
//! To add one, write a module with a [`Format`] and a [`Reader`], and list it in [`FORMATS`].
//! Opening files and zips, text encodings, plausibility, merging and the report are done for it.

mod apple;
mod auto_export;
mod ccda;
pub(crate) mod fhir;
mod fitbit;
mod health_connect;
mod notes;
mod plain;
mod shared;
mod table;

use crate::{
    Cause, ImportOptions,
    import::{Document, Sink},
};

/// Tried in this order, so a format with a sure sign comes before one that is guessed at.
pub(crate) const FORMATS: &[Format] = &[
    apple::FORMAT,
    ccda::FORMAT,
    fhir::FORMAT,
    health_connect::FORMAT,
    auto_export::FORMAT,
    fitbit::FORMAT,
    plain::FORMAT,
    table::FORMAT,
    notes::FORMAT,
];

pub(crate) struct Format {
    /// Its name in the report. Scripts rely on it, so it never changes.
    pub name: &'static str,
    /// What to tell someone whose file was not recognised.
    pub description: &'static str,
    /// Whether a document is in this format, judging by its start.
    pub recognises: fn(&Document<'_>, &ImportOptions) -> bool,
    /// Whether it has no sure sign, so that it is not looked for among an export's other files.
    pub is_guess: bool,
    /// A reader for one file, or for all of this format's files in one zip or folder.
    pub reader: fn(&ImportOptions) -> Box<dyn Reader>,
}

pub(crate) trait Reader {
    /// Puts the document's records in `sink`. An error fails the whole import.
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause>;

    /// Called after the last document, for a format whose documents refer to each other.
    fn finish(&mut self, _sink: &mut Sink) -> Result<(), Cause> {
        Ok(())
    }
}

pub(crate) fn descriptions() -> String {
    FORMATS.iter().map(|format| format.description).collect::<Vec<_>>().join("; ")
}
