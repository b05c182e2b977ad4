//! What the owner can say to settle what a file leaves open.

use std::path::PathBuf;

use twinmarket_protocol::Day;

/// Choices for formats that need them. Start from `ImportOptions::default()` and set its fields.
/// Messages name each by its command-line flag.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// `--patient`: whose FHIR resources to take, by Patient id.
    pub patient: Option<String>,
    /// `--person`: whose rows to take from a table of several people.
    pub person: Option<String>,
    /// `--map`: pairs of a field (`date`, `person` or a metric's name) and a table's column.
    pub map: Vec<(String, String)>,
    /// `--date-order`: how to read a date such as 03/04/2026.
    pub date_order: Option<DateOrder>,
    /// `--decimal`: how to read a number such as 1.234.
    pub decimal: Option<DecimalMark>,
    /// `--encoding`: the code page of text that is neither UTF-8 nor UTF-16, by its WHATWG label.
    pub encoding: Option<String>,
    /// `--time-zone`: where the person lived, for times that carry no offset. An IANA name or an
    /// offset such as `+02:00`.
    pub time_zone: Option<String>,
    /// `--note`: read a text file that is in no other format as a note, whatever its name.
    pub note: bool,
    /// `--note-date`: the day that the notes are about.
    pub note_date: Option<Day>,
    /// `--lang`: Tesseract's name for the language of pictured notes. English if `None`.
    pub language: Option<String>,
    /// `--translate-with` and each `--translate-arg`: a program that translates its input.
    pub translator: Option<(PathBuf, Vec<String>)>,
}

/// The order of the parts of a date that is all numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// `dmy`.
    DayMonthYear,
    /// `mdy`.
    MonthDayYear,
    /// `ymd`.
    YearMonthDay,
}

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `point`.
    Point,
    /// `comma`.
    Comma,
}
