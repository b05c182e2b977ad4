//! Dated values as people type them, for tables and the plain JSON alike.
//!
//! One cell seldom shows whether 03/04 is in March, or 1.234 more than a thousand. So a file's values
//! are gathered with all their readings, and are settled together.

mod calendar;
mod days;
mod reading;
mod series;
mod stamp;
mod unit;

use jiff::civil::DateTime;

pub(in crate::formats) use self::{
    calendar::{Calendar, Dates},
    reading::{Reading, is_number, narrow},
    series::Series,
    stamp::Stamp,
    unit::Unit,
};
use super::names::quoted;
use crate::{
    Cause, ImportOptions,
    import::Sink,
    records::{DAY, Edition},
};

/// Where a value is in its file.
#[derive(Clone, Copy)]
pub(in crate::formats) enum Place {
    Line(u64),
    /// In JSON, which may be all on one line.
    Entry(usize),
}

impl Place {
    fn within(self, name: &str) -> String {
        match self {
            Self::Line(line) => format!("line {line}, column {}", quoted(name)),
            Self::Entry(index) => format!("entry {} of {}", index + 1, quoted(name)),
        }
    }
}

/// All of one file's values.
pub(in crate::formats) struct Values {
    pub dates: Dates,
    pub series: Vec<Series>,
    /// Commas part the file's values, so that one within a number is unlikely to be a decimal mark.
    is_comma_separated: bool,
    updated: Option<Edition>,
}

impl Values {
    pub fn new(is_comma_separated: bool) -> Self {
        Self { dates: Dates::default(), series: Vec::new(), is_comma_separated, updated: None }
    }

    /// Takes the file's age from a heading such as `Updated: 2026-01-31 18:00`, and says if it did.
    pub fn note_heading(&mut self, heading: &str) -> bool {
        let Some(start) = heading.find(|c: char| c.is_ascii_digit()) else { return false };
        let (label, time) = (heading[..start].to_lowercase(), &heading[start..]);
        let says_when = ["updated", "exported"].iter().any(|word| label.contains(word));
        let time = time.trim().trim_end_matches('Z').parse::<DateTime>().ok().filter(|_| says_when);
        let epoch = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
        // The end of its day, which puts it after any file that only reaches that day.
        self.updated =
            self.updated.max(time.map(|time| time.duration_since(epoch).as_secs() + DAY));
        time.is_some()
    }

    /// Puts every value in `sink`, and ends the export.
    ///
    /// Its age comes from its content alone. A file's own time changes when it is copied, so that the
    /// same files could give different twins.
    pub fn keep(
        self,
        calendar: &Calendar,
        options: &ImportOptions,
        sink: &mut Sink,
    ) -> Result<(), Cause> {
        let file_marks = self.series.iter().flat_map(Series::marks).collect();
        let (mut last_day, mut count) = (None, 0);
        for series in &self.series {
            let numbers = series.numbers(options.decimal, file_marks, self.is_comma_separated)?;
            let days = series.by_day(numbers, calendar, sink)?;
            last_day = last_day.max(days.last_day());
            count += days.keep(series.metric, sink)?;
        }
        // Of two files that end on one day, the fuller is the later.
        let by_content = last_day.map(|day| i64::from(day.number()) * DAY + count.min(DAY - 1));
        sink.end_export(by_content.max(self.updated));
        Ok(())
    }
}
