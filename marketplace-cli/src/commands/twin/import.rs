//! `twin import`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use twinmarket_app::{
    App,
    protocol::Day,
    twin::{DateOrder, DecimalMark, ImportOptions},
};

use crate::shell::Output;

/// Merge health files, zips and folders into the twin. They never leave this machine
#[derive(Args)]
#[command(after_help = "\
Reads Apple Health, Health Auto Export, Health Connect, Fitbit, FHIR R4, C-CDA, CSV, plain twin JSON, \
and notes as text, JPEG or PNG. The format is told from the content.

Examples:
  twinmarket twin import export.zip Takeout records.json
  twinmarket twin import diary.csv --map steps=Schritte --date-order dmy
  twinmarket twin import bulk-export --patient 123
  twinmarket twin import note.png --lang fra --translate-with apertium --translate-arg fr-es")]
pub struct Import {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Take this patient's records from FHIR files that hold several
    #[arg(long, value_name = "ID")]
    patient: Option<String>,
    /// Take this person's rows from a table that holds several
    #[arg(long, value_name = "ID")]
    person: Option<String>,
    /// Say which column holds `date`, `person` or a metric. Repeat it, or separate pairs by commas
    #[arg(long, value_name = "FIELD=COLUMN", value_parser = pairs)]
    map: Vec<Pairs>,
    /// How to read a date such as 03/04/2026
    #[arg(long, value_name = "ORDER")]
    date_order: Option<Order>,
    /// How to read a number such as 1.234
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    /// The code page of text that is not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Where you lived, for times that carry no zone, such as Europe/Paris or +02:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<String>,
    /// Read text in no other format as a note, although its name does not end in .txt or .md
    #[arg(long)]
    note: bool,
    /// The day that the notes are about
    #[arg(long, value_name = "DATE")]
    note_date: Option<Day>,
    /// The language of pictured notes, as Tesseract names it [default: eng]
    #[arg(long, value_name = "CODE")]
    lang: Option<String>,
    /// Pipe each note through this local translator. It is run with no shell
    #[arg(long, value_name = "PROGRAM")]
    translate_with: Option<PathBuf>,
    /// An argument for the translator. Repeat it for more
    #[arg(long, value_name = "ARGUMENT", requires = "translate_with", allow_hyphen_values = true)]
    translate_arg: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone)]
struct Pairs(Vec<(String, String)>);

/// A comma starts a new pair only if an `=` follows, as a column's name may hold one.
fn pairs(text: &str) -> Result<Pairs, &'static str> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for part in text.split(',') {
        match (part.split_once('='), pairs.last_mut()) {
            (Some((field, column)), _) => pairs.push((field.trim().into(), column.into())),
            (None, Some((_, column))) => column.extend([",", part]),
            (None, None) => return Err("write FIELD=COLUMN, such as steps=Schritte"),
        }
    }
    Ok(Pairs(pairs))
}

/// `"apertium fr-es"` is a program and its argument, unless a file has that very name. Only spaces
/// are special.
fn command(program: PathBuf, more: Vec<String>) -> (PathBuf, Vec<String>) {
    let text = program.to_str().filter(|_| !program.exists()).unwrap_or_default();
    let mut words = text.split_whitespace();
    match words.next() {
        Some(name) => (name.into(), words.map(str::to_owned).chain(more).collect()),
        None => (program, more),
    }
}

impl Import {
    pub fn run(self, app: &App) -> Result<Output> {
        let (files, options) = self.read();
        let report = app.import(&files, &options)?;
        Output::new(&report, &report)
    }

    pub fn read(self) -> (Vec<PathBuf>, ImportOptions) {
        let mut options = ImportOptions::default();
        options.patient = self.patient;
        options.person = self.person;
        options.map = self.map.into_iter().flat_map(|pairs| pairs.0).collect();
        options.date_order = self.date_order.map(|order| match order {
            Order::Dmy => DateOrder::DayMonthYear,
            Order::Mdy => DateOrder::MonthDayYear,
            Order::Ymd => DateOrder::YearMonthDay,
        });
        options.decimal = self.decimal.map(|mark| match mark {
            Mark::Point => DecimalMark::Point,
            Mark::Comma => DecimalMark::Comma,
        });
        options.encoding = self.encoding;
        options.time_zone = self.time_zone;
        options.note = self.note;
        options.note_date = self.note_date;
        options.language = self.lang;
        options.translator =
            self.translate_with.map(|program| command(program, self.translate_arg));
        (self.files, options)
    }
}
