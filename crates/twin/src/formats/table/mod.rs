//! A table of daily values, as a spreadsheet saves it. See also docs/reference/spreadsheets.md.
//!
//! # Columns
//!
//! Letter case, accents, spaces and punctuation do not matter, nor do words such as *total*,
//! *daily* and *average*. `--map` applies to every table in the import that has such a column.
//!
//! | Field | Some of its names |
//! |---|---|
//! | `date` | date, day, timestamp, activity date |
//! | `time` | time |
//! | `person` | person, participant, patient, subject, user (each also with *id*), name, id |
//! | `steps` | steps, step count |
//! | `heart_rate` | heart rate, HR, pulse, bpm |
//! | `resting_heart_rate` | resting heart rate, resting HR, RHR |
//! | `sleep` | sleep, hours of sleep, sleep (min), minutesAsleep |
//! | `mood` | mood, feeling, mood (1-5) |
//! | `phq9`, `gad7` | PHQ-9, GAD-7 total |
//! | `active_minutes` | active minutes, exercise time |
//! | `hrv_sdnn`, `hrv_rmssd` | SDNN, HRV (RMSSD), but not HRV alone |
//! | `weight` | weight, body mass (lb) |
//! | `systolic`, `diastolic` | systolic, DBP, or blood pressure with cells such as `120/80` |
//! | `spo2` | SpO2, blood oxygen |
//! | `glucose` | glucose, blood sugar (mmol/L) |
//!
//! # Layout
//!
//! Cells may be parted by commas, semicolons, tabs or bars, and be quoted or padded, with any line
//! end. Titles and a `sep=` line above the header, a row of units, empty rows and totals are passed
//! over. Text that is not UTF-8 or UTF-16 is taken for Windows-1252, with a warning.
//!
//! A row with more cells than the header, an unclosed quotation mark and a second table with other
//! columns are refused, because values could end up under the wrong name.
//!
//! # Dates
//!
//! - `2025-04-03`, `2025/4/3` and `20250403` have the year first.
//! - `3 Apr 2025`, `April 3rd, 2025` and `3-avr-25` may name the month in English, French, German,
//!   Spanish, Italian, Portuguese or Dutch.
//! - `03/04/2025` and `3.4.25` are read in the one order that fits all the file's dates, or by
//!   `--date-order`.
//! - `45750` is a spreadsheet's serial number, in the 1900 date system.
//! - `1743721200` is Unix seconds or milliseconds. It is read in `--time-zone`, unless all are at
//!   midnight in UTC.
//!
//! A time may follow. A row's values belong to its date as written, whatever its offset. If the
//! rows have a start and an end, sleep belongs to the end's date.
//!
//! # Numbers
//!
//! The decimal mark may be a point or a comma. Thousands may be parted by the other, a space or an
//! apostrophe. `(20)` and `20-` are negative. A number such as `1.234` is read by the first of
//! these that applies:
//!
//! 1. `--decimal`.
//! 2. The mark that other numbers show, in its column or else in the other columns that are read,
//!    unless that gives a fraction of a step.
//! 3. In a comma-separated file or JSON, `12,000` steps is twelve thousand.
//! 4. The only reading that makes sense, as for a pulse of `61.250`.
//!
//! Sleep may be `7:30`, `7h30`, `450 min`, or a bare number in the column's unit. If no unit is
//! stated, it is the one that makes the median night more than 5 and at most 16 hours, and a
//! warning names it. A column that fits none, or that looks like bedtimes, needs `--map`.
//!
//! Other cells may name their unit too, as in `160 lb`, `11 st 4 lb` or `5.4 mmol/L`.
//!
//! # Mood
//!
//! Numbers on no stated scale are taken as they are, unless all are within 10 of zero. There is a
//! warning if most are that small, or none is negative. A file with the first six of the twin's own
//! column names is always on the twin's scale.
//!
//! A table with no mood column may have two or more columns that are named for moods, as LifeSnaps
//! has, and tick them with `1`, `x`, `yes` or `true`. The day's mood is the mean of those ticked.
//!
//! # People and repeats
//!
//! An `id` that only numbers the rows is passed over. A table with no person column is refused if
//! most of its days have several different step counts at the same time.
//!
//! Several rows of steps or sleep for one day draw a warning. The report counts each filled cell as
//! a record, and a day's values after its first as repeats.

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
