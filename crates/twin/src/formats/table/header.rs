//! Finds a table's separator and header, and tells a table from other text.

use std::{cmp::Reverse, collections::BTreeSet};

use twinmarket_grid::{Grid, Row, SEPARATORS};

use super::{
    names::{Field, key, meaning},
    values::{Stamp, is_number},
};
use crate::ImportOptions;

const SAMPLE_BYTES: usize = 128 << 10;
const SAMPLE_ROWS: usize = 60;
/// Room for a row of units, or of limits, between the header and the first day.
const ROWS_TO_FIRST_DATE: usize = 3;

pub(super) struct Header {
    pub separator: u8,
    pub row: Row,
    /// It names a date and a metric, and has dates or nothing below it.
    pub is_sure: bool,
    /// Whatever its names, nearly all the text is rows of its width, with a column of numbers or dates.
    pub is_regular: bool,
}

impl Header {
    /// The row that names the most fields or, failing that, the first of the table's usual width.
    pub fn find(text: &str, options: &ImportOptions) -> Option<Self> {
        let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
        let candidates = SEPARATORS.into_iter().filter_map(|separator| {
            let mut rows: Vec<_> = Grid::new(sample, separator).rows().take(SAMPLE_ROWS).collect();
            let scores = rows.iter().enumerate().filter(|(_, row)| row.filled().count() >= 2).map(
                |(index, row)| {
                    let peers = rows[index..].iter().filter(|below| below.width() == row.width());
                    let fields = fields_named(row, options);
                    // One known word could as well be a label above the table, as in "Date, today".
                    let known = if fields.len() >= 2 { fields.len() } else { 0 };
                    ((known, peers.count(), row.width(), Reverse(index)), fields)
                },
            );
            let (score, fields) = scores.max_by_key(|(score, _)| *score)?;
            let below = rows.split_off(score.3.0 + 1);
            let row = rows.pop()?;

            let has_dates = below.iter().take(ROWS_TO_FIRST_DATE).any(has_date);
            let is_sure = fields.iter().any(|field| matches!(field, Field::Date | Field::Time))
                && fields.iter().any(|field| matches!(field, Field::Metric(_)))
                && (has_dates || (below.is_empty() && rows.is_empty()));
            let is_regular = is_regular(&row, rows.len(), &below);
            Some((score, Self { separator, row, is_sure, is_regular }))
        });
        candidates.max_by_key(|(score, _)| *score).map(|(_, header)| header)
    }
}

pub(super) fn has_date(row: &Row) -> bool {
    row.filled().any(|cell| Stamp::parse(cell).is_some())
}

fn fields_named(row: &Row, options: &ImportOptions) -> BTreeSet<Field> {
    let mapped = super::names::mapped(options).unwrap_or_default();
    let field = |cell: &str| {
        let chosen =
            mapped.iter().find(|(_, column)| column.is_some_and(|name| key(name) == key(cell)));
        chosen.map(|&(meaning, _)| meaning).or_else(|| meaning(cell)).map(|meaning| meaning.field)
    };
    row.filled().filter_map(field).collect()
}

fn is_regular(header: &Row, rows_above: usize, below: &[Row]) -> bool {
    let body: Vec<_> = below.iter().filter(|row| row.width() == header.width()).collect();
    let holds_data = |column| {
        let is_data = |cell| is_number(cell) || Stamp::parse(cell).is_some();
        body.iter().filter(|row| is_data(row.cell(column))).count() * 2 > body.len()
    };
    let strays = rows_above + below.len() - body.len();
    let are_names = header.cells().all(|cell| cell.split_whitespace().count() <= 5);
    are_names && body.len() > strays && (0..header.width()).any(holds_data)
}
