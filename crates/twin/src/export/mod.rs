//! Writes a twin out in the clear, for its owner. Each format has a module.

mod fhir;
mod json;
mod table;

use std::io::{self, BufWriter, Write};

use crate::Timeline;

/// A format that a twin is written out in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A table for spreadsheets, with a row for each day.
    Csv,
    /// The plain twin JSON: for each metric, a map from date to value.
    Json,
    /// A FHIR R4 Bundle of type `collection`.
    Fhir,
}

impl Timeline {
    /// Writes the days, conditions and notes to `out`, unencrypted. The same twin always gives the
    /// same bytes.
    pub fn export(&self, format: ExportFormat, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        match format {
            ExportFormat::Csv => table::write(self, &mut out)?,
            ExportFormat::Json => write_json(&json::plain_twin(self), &mut out)?,
            ExportFormat::Fhir => write_json(&fhir::bundle(self), &mut out)?,
        }
        out.flush()
    }
}

fn write_json(value: &serde_json::Value, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Whether `text` is a day of the calendar, written as `2011-11-10`.
fn is_full_date(text: &str) -> bool {
    let date = text.parse::<jiff::civil::Date>();
    date.is_ok_and(|date| date.year() > 0 && date.to_string() == text)
}

/// A source's text, unless it says nothing.
fn stated(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests;
