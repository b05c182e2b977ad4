//! A CSV file with a row for each person.
//!
//! The file may be UTF-8 or UTF-16, with commas, semicolons, tabs or bars, blank rows, and a title
//! above the header. Names match whatever their case, spaces or punctuation. A feature's own name
//! wins over another, and `--map` wins over both.
//!
//! | Feature | Some other names | Values |
//! |---|---|---|
//! | `steps` | step count, daily steps | A day's mean |
//! | `heart_rate` | pulse, HR, bpm | Beats a minute |
//! | `resting_heart_rate` | resting HR, RHR | Beats a minute |
//! | `sleep_minutes` | sleep, sleep hours, sleep (h) | Minutes, unless the name says hours or seconds |
//! | `mood` | valence | −100 to 100 |
//! | `phq9` | PHQ-9 total | 0 to 27 |
//! | `age` | age (years) | Years |
//! | `sex` | gender | female, f or 1; male, m or 0; other and unknown are missing |
//! | `incident` | past incident | 1, true or yes; 0, false or no. So is the label. |
//!
//! An empty cell, `NA`, `N/A` or `null` is missing. Decimal commas and thousands separators are
//! read. A number such as `9,747` follows the decimal mark of the file's other numbers. Failing
//! that, it takes the only reading that is in the feature's usual range.
//!
//! These are refused:
//!
//! - A file with no header or no rows, an unclosed quotation mark, a row wider than the header, or
//!   a row of totals.
//! - A header with a missing column, two columns for one purpose, or one column as two of label,
//!   site and feature.
//! - A cell with NaN, infinity or text for a number, a number with two readings, an unknown label
//!   or sex, an empty site, or bytes of another encoding.
//! - A column with no value to train on. So is one that suggests another unit: more than nine
//!   values in ten are out of range, or under 50 steps or 25 minutes of sleep.
//! - A site with no row that has both a label and a feature.
//! - A hold-out that matches no labelled row, or every row.
//! - The same value twice in a column such as `id`, `person` or `patient_id`.

mod cells;
mod error;
mod layout;
mod names;
mod people;
mod table;

use std::{collections::BTreeMap, path::Path};

use twinmarket_protocol::Feature;

pub use error::DataError;

use crate::{Example, Shape};

/// Which columns hold what. Names match whatever their case, spaces or punctuation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Columns {
    /// The column that says who is in the high-risk class.
    pub label: String,
    /// The column that says where each person is, if the file holds several sites.
    pub site: Option<String>,
    /// The columns of features that do not go by a known name.
    pub renamed: Vec<(Feature, String)>,
    /// A column, and the value that it has in the rows that are kept for testing.
    pub held_out: Option<(String, String)>,
}

/// The labelled people of a file, in the file's order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dataset {
    /// The people to train on, by site. Without a site column there is one site, named `""`.
    pub sites: BTreeMap<String, Vec<Example>>,
    /// The people to test on.
    pub held_out: Vec<Example>,
    /// How many rows were skipped because they have no label.
    pub unlabelled: usize,
}

impl Dataset {
    /// Reads the features of `shape` from the file at `path`.
    pub fn read(path: &Path, shape: &Shape, columns: &Columns) -> Result<Self, DataError> {
        let read = || {
            let text = table::read_text(path)?;
            let table = table::Table::find(&text, &layout::wanted(shape, columns)?)?;
            people::read(&table, &layout::Layout::new(&table.header, shape, columns)?, shape)
        };
        read().map_err(|problem| DataError::new(path, problem))
    }
}
