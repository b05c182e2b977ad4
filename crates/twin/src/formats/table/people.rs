//! Keeps the rows of different people apart.

use std::collections::{BTreeMap, BTreeSet};

use twinmarket_grid::Row;
use twinmarket_protocol::Measure;

use super::{
    body::Table,
    names::{key, listed, quoted},
    values::Stamp,
};
use crate::Cause;

/// Whose rows to take, through all the tables of one file or folder.
pub(super) struct People {
    wanted: Option<String>,
    met: BTreeSet<String>,
}

impl People {
    pub fn new(wanted: Option<&str>) -> Self {
        Self { wanted: wanted.map(identity), met: BTreeSet::new() }
    }

    /// A test for the rows of `table` that are the person's.
    pub fn select(&mut self, table: &Table) -> Result<impl Fn(&Row) -> bool + use<>, Cause> {
        let is_needless =
            |&column: &usize| self.wanted.is_none() && numbers_the_rows(table, column);
        let column = table.columns.person.filter(|column| !is_needless(column));
        let mut here = BTreeSet::new();
        match column {
            Some(column) => {
                let names = table.dated_rows().map(|row| identity(row.cell(column)));
                here.extend(names.filter(|name| !name.is_empty()));
                self.met.extend(here.iter().cloned());
                if self.wanted.is_none() && self.met.len() > 1 {
                    return Err(Cause::Ambiguous(format!(
                        "the column {} names {} people, who are never merged: {}. Choose one with \
                         --person or, if that column does not name people, add --map person=none.",
                        quoted(table.header.cell(column)),
                        self.met.len(),
                        listed(self.met.iter().map(String::as_str))
                    )));
                }
            }
            None if table.columns.is_one_person => {}
            None if self.wanted.is_some() => return Err(no_column(table, "--person is given")),
            None if most_days_repeat(table) => {
                return Err(no_column(
                    table,
                    "most days have several step counts, as several people would",
                ));
            }
            None => {}
        }

        let wanted = self.wanted.clone();
        // A row without a name is the person's only if the table names nobody else.
        let is_all_theirs = here.iter().all(|name| Some(name) == wanted.as_ref());
        Ok(move |row: &Row| match (column, &wanted) {
            (Some(column), Some(wanted)) => is_all_theirs || identity(row.cell(column)) == *wanted,
            _ => true,
        })
    }

    pub fn check_found(&self) -> Result<(), Cause> {
        match &self.wanted {
            Some(wanted) if !self.met.is_empty() && !self.met.contains(wanted) => {
                Err(Cause::Unusable(format!(
                    "no row is about {}. Give --person one of {}.",
                    quoted(wanted),
                    listed(self.met.iter().map(String::as_str))
                )))
            }
            _ => Ok(()),
        }
    }
}

/// Some programs write the number 7 as 7.0.
fn identity(name: &str) -> String {
    let name = name.trim();
    name.strip_suffix(".0").unwrap_or(name).to_lowercase()
}

/// A column named `id` that counts up by one, with no date twice.
fn numbers_the_rows(table: &Table, column: usize) -> bool {
    let ids: Vec<Option<u64>> =
        table.dated_rows().map(|row| row.cell(column).parse().ok()).collect();
    let stamps: BTreeSet<Stamp> = table.rows().filter_map(|row| table.stamp(&row)).collect();
    let counts_up = |pair: &[Option<u64>]| pair[0].is_some_and(|id| id.checked_add(1) == pair[1]);
    key(table.header.cell(column)) == "id"
        && ids.len() > 2
        && stamps.len() == ids.len()
        && ids.windows(2).all(counts_up)
}

fn most_days_repeat(table: &Table) -> bool {
    let steps = table.columns.metrics.iter().find(|(_, metric, _)| *metric == Measure::STEPS);
    let Some(&(column, ..)) = steps else { return false };
    let mut moments = BTreeMap::<Stamp, (String, bool)>::new();
    for row in table.rows().filter(|row| !row.cell(column).is_empty()) {
        let Some(stamp) = table.stamp(&row) else { continue };
        let count = row.cell(column);
        let (first, differs) = moments.entry(stamp).or_insert_with(|| (count.to_owned(), false));
        *differs |= first != count;
    }
    let repeated = moments.values().filter(|(_, differs)| *differs).count();
    repeated >= 2 && repeated * 2 > moments.len()
}

fn no_column(table: &Table, why: &str) -> Cause {
    Cause::Ambiguous(format!(
        "{why}, but no column is known to name people. Its columns are {}. Use --map person=COLUMN \
         with --person or, if all the rows are one person's, --map person=none.",
        listed(table.header.filled())
    ))
}
