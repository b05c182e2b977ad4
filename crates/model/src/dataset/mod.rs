//! A CSV file with a row for each person. docs/training.md gives the rules.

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
