//! CSV for spreadsheets.
//!
//! ```csv
//! date,steps,heart_rate,resting_heart_rate,sleep_minutes,mood,phq9,conditions,note
//! 2025-04-03,12000,71,58,432,-40,9,Asthma; Cough,
//! 2025-04-05,,,,,,,,'=2+2 tablets
//! ,,,,,,,Migraine (onset 2011),
//! ```
//!
//! Each metric after the first six has a column after `note`, if it has any value.
//!
//! There is a row for each day that has a value, the onset of a condition, or a note. A day's
//! conditions are joined by semicolons, and its notes by an empty line. A note with no date, or a
//! condition whose onset is not known to the day, has one of the last rows, with an empty date. A
//! condition's codes, status, severity and end are left out.
//!
//! Text that starts with `=`, `+`, `-`, `@`, a tab or a return gets an apostrophe before it, so
//! that a spreadsheet does not run it as a formula. A negative mood stays a number.
//!
//! A note that was read from a picture starts with the line `[Read by OCR]`. A translation follows
//! the original, after the line `[Machine translation by PROGRAM]`. The file is UTF-8, with no
//! byte-order mark.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use twinmarket_protocol::{Coded, Metric};

use super::{is_full_date, stated};
use crate::{Condition, DayRecord, Note, Timeline};

/// A spreadsheet runs a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

#[derive(Default)]
struct Row {
    values: Option<DayRecord>,
    conditions: Vec<String>,
    notes: Vec<String>,
}

pub(super) fn write(timeline: &Timeline, out: &mut impl Write) -> io::Result<()> {
    // Keyed by text, which sorts as dates do, because an onset can be before the first `Day`.
    let mut dated = BTreeMap::<String, Row>::new();
    let mut undated = Vec::new();
    for day in timeline.days() {
        dated.entry(day.date().to_string()).or_default().values = Some(day);
    }
    for condition in timeline.conditions() {
        let text = condition_text(condition);
        match stated(&condition.onset).filter(|onset| is_full_date(onset)) {
            Some(onset) => dated.entry(onset.to_owned()).or_default().conditions.push(text),
            None => undated.push(Row { conditions: vec![text], ..Row::default() }),
        }
    }
    for note in timeline.notes() {
        let text = note_text(note);
        match note.date {
            Some(date) => dated.entry(date.to_string()).or_default().notes.push(text),
            None => undated.push(Row { notes: vec![text], ..Row::default() }),
        }
    }

    let mut writer = csv::Writer::from_writer(out);
    let shown = timeline.shown();
    let (first, later) = shown.split_at(Metric::ALL.len());
    let header = ["date"].into_iter().chain(first.iter().map(|metric| metric.name()));
    let header =
        header.chain(["conditions", "note"]).chain(later.iter().map(|metric| metric.name()));
    writer.write_record(header).map_err(io_error)?;
    for (date, row) in dated.into_iter().chain(undated.into_iter().map(|row| (String::new(), row)))
    {
        let cell = |&metric| {
            let value = row.values.and_then(|day| day.measured(metric));
            value.map(|value| value.to_string()).unwrap_or_default()
        };
        let texts = [row.conditions.join("; "), row.notes.join("\n\n")].map(inert);
        let cells = [date].into_iter().chain(first.iter().map(cell)).chain(texts);
        writer.write_record(cells.chain(later.iter().map(cell))).map_err(io_error)?;
    }
    writer.flush()
}

/// Its name, with the clinician's words if they differ, and its onset if no row's date can say it.
fn condition_text(condition: &Condition) -> String {
    let words = stated(&condition.text);
    let name = stated(&condition.display).or(words).or(stated(&condition.code));
    let mut text = name.unwrap_or("Unnamed condition").to_owned();
    if let Some(words) = words.filter(|&words| Some(words) != name) {
        text += &format!(" ({words})");
    }
    let onset = stated(&condition.onset).or(stated(&condition.onset_text));
    if let Some(onset) = onset.filter(|onset| !is_full_date(onset)) {
        text += &format!(" (onset {onset})");
    }
    text
}

fn note_text(note: &Note) -> String {
    let mut text = note.text.clone();
    if note.read_by_ocr {
        text.insert_str(0, "[Read by OCR]\n");
    }
    if let Some(translation) = &note.translation {
        text +=
            &format!("\n[Machine translation by {}]\n{}", translation.program, translation.text);
    }
    text
}

/// Quoting does not stop a formula, and a leading apostrophe does.
fn inert(text: String) -> String {
    // Some spreadsheets trim a cell before they look at it.
    let is_formula =
        text.starts_with(FORMULA_STARTS) || text.trim_start().starts_with(FORMULA_STARTS);
    if is_formula { format!("'{text}") } else { text }
}

/// csv's own conversion loses the kind, by which a caller tells a closed pipe from a full disk.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
