//! Why a data set cannot be used.

use std::{
    fmt, io,
    path::{Path, PathBuf},
};

/// What is wrong with a data set, and where. No message holds a health value or a person's id.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct DataError {
    path: PathBuf,
    problem: Problem,
}

impl DataError {
    pub(super) fn new(path: &Path, problem: Problem) -> Self {
        Self { path: path.into(), problem }
    }
}

/// A column's or a site's name, which prints quoted, short and without control characters.
#[derive(Clone, Debug)]
pub(super) struct Name(String);

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self(name.chars().take(60).collect())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}", self.0)
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("the file cannot be read: {0}.")]
    Unreadable(io::Error),
    #[error("the file is larger than {0} MiB. Leave out the columns that training does not read.")]
    TooLarge(u64),
    #[error("this is not CSV text. Save it as CSV, in UTF-8.")]
    NotText,
    #[error("the file has no rows of people.")]
    NoRows,
    #[error("the file has no header. Add a first row that names its columns.")]
    NoHeader,
    #[error("line {0} opens a quotation mark that is never closed.")]
    UnclosedQuote(u64),
    #[error(
        "line {0} has more cells than the header, so its values may be in the wrong columns. Put \
         quotation marks around any number or text that holds the separator."
    )]
    TooWide(u64),
    #[error("line {0} is a total or an average, and not a person. Delete it.")]
    Summary(u64),
    #[error("there is no column {column} for {role}. The columns are {headers}.")]
    MissingColumn { column: Name, role: &'static str, headers: String },
    #[error(
        "there is no column for {feature}. The columns are {headers}. Say which holds it with \
         --map {feature}=COLUMN."
    )]
    MissingFeature { feature: &'static str, headers: String },
    #[error("the columns {first} and {second} could both be {role}. Rename one of them.")]
    TwoColumns { first: Name, second: Name, role: &'static str },
    #[error("the column {column} cannot be both {first} and {second}.")]
    TwoRoles { column: Name, first: &'static str, second: &'static str },
    #[error("--map names {0} twice.")]
    MappedTwice(&'static str),
    #[error("--map names {0}, which is not one of the model's features.")]
    MappedUnused(&'static str),
    #[error("line {line}, column {column} {fault}")]
    Cell { line: u64, column: Name, fault: Fault },
    #[error("the column {0} has no value in any row to train on.")]
    EmptyColumn(Name),
    #[error(
        "nearly all of the column {column} is outside {low} to {high}, the usual range of \
         {feature}. Is it in another unit?{hint}"
    )]
    WrongUnit { column: Name, feature: &'static str, low: f64, high: f64, hint: &'static str },
    #[error("the site {0} has no row with both a label and a feature.")]
    UnusableSite(Name),
    #[error("no labelled row has the value to hold out in the column {0}.")]
    NoneHeldOut(Name),
    #[error("every row has the value to hold out in the column {0}, so none is left to train on.")]
    AllHeldOut(Name),
}

/// What is wrong with one cell.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("is not a finite number. Leave the cell empty if the value is missing.")]
    NotNumber,
    #[error("has a mark that may set off decimals or thousands. Write no thousands separators.")]
    AmbiguousNumber,
    #[error("is not 1, 0, true, false, yes or no. Leave the cell empty if the value is missing.")]
    NotBinary,
    #[error("is not female, male, f, m, 1 (female), 0 (male), other or unknown.")]
    NotSex,
    #[error("is empty. Every person to train on needs a site.")]
    NoSite,
    #[error("is not in UTF-8 or UTF-16. Save the file as CSV, in UTF-8.")]
    UnknownEncoding,
    #[error(
        "names the same person as line {0}. Privacy is guaranteed for one row a person, so merge \
         their rows or keep one."
    )]
    RepeatedPerson(u64),
}
