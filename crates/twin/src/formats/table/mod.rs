//! A table of daily values, as a spreadsheet saves it. docs/spreadsheets.md gives the rules.

mod body;
mod columns;
mod header;
pub(super) mod names;
mod people;
pub(super) mod values;

use body::Table;
use header::Header;
use people::People;

use super::{Format, Reader};
use crate::{
    Cause, ImportOptions,
    import::{Document, Sink},
};

pub(super) const FORMAT: Format = Format {
    name: "csv",
    description: "a CSV file of daily values",
    recognises,
    is_guess: true,
    reader: |options| {
        Box::new(Tables {
            people: People::new(options.person.as_deref()),
            options: options.clone(),
        })
    },
};

/// A table that cannot be used is recognised too, so that its owner hears what it lacks.
fn recognises(document: &Document<'_>, options: &ImportOptions) -> bool {
    let text = document.head_text();
    let controls =
        text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    // A few are left in cells by fixed-width exports.
    let is_binary = controls.count() > 8 + text.len() / 20;
    if is_binary || text.starts_with(['{', '[', '<']) || text.starts_with("%PDF") {
        return false;
    }
    let name = document.name.to_lowercase();
    let is_named_so = name.ends_with(".csv") || name.ends_with(".tsv");
    Header::find(text, options).is_some_and(|header| {
        header.is_sure || (!options.note && (is_named_so || header.is_regular))
    })
}

struct Tables {
    options: ImportOptions,
    people: People,
}

impl Reader for Tables {
    fn read(&mut self, document: Document<'_>, sink: &mut Sink) -> Result<(), Cause> {
        let table = Table::new(&document.into_string(&self.options, sink)?, &self.options, sink)?;
        let values = table.values(self.people.select(&table)?, sink)?;
        if let Some(warning) = table.columns.unread(&table.header) {
            sink.warn(&warning);
        }
        if let Some(person) = &self.options.person {
            sink.patient_id(&person.trim().to_lowercase());
        }
        let calendar = values.dates.settle(&self.options)?;
        values.keep(&calendar, &self.options, sink)
    }

    fn finish(&mut self, _sink: &mut Sink) -> Result<(), Cause> {
        self.people.check_found()
    }
}
