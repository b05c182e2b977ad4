//! A file as a header and rows of cells.

use std::{cmp::Reverse, fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use twinmarket_grid::{Grid, Row, SEPARATORS};

use super::{cells::is_value, error::Problem, names::key};

const LARGEST_MIB: u64 = 256;
/// How far down the header may be, and how far into the text.
const SAMPLE_ROWS: usize = 50;
const SAMPLE_BYTES: usize = 1 << 20;
const SUMMARIES: [&str; 7] =
    ["total", "totals", "grandtotal", "subtotal", "sum", "average", "mean"];

/// The file's text. Bytes of an unknown encoding become U+FFFD, which matters only in a cell that is
/// read.
pub(super) fn read_text(path: &Path) -> Result<String, Problem> {
    let (mut bytes, largest) = (Vec::new(), LARGEST_MIB << 20);
    let read = File::open(path).and_then(|file| file.take(largest + 1).read_to_end(&mut bytes));
    if read.map_err(Problem::Unreadable)? as u64 > largest {
        return Err(Problem::TooLarge(LARGEST_MIB));
    }
    let unmarked: &Encoding = match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    // A byte-order mark overrides the encoding given.
    let (text, ..) = unmarked.decode(&bytes);
    let text = text.trim_end_matches('\0');
    if text.contains('\0') {
        return Err(Problem::NotText);
    }
    Ok(text.to_owned())
}

pub(super) struct Table {
    grid: Grid,
    pub header: Row,
}

impl Table {
    /// The header is the row that has the most `wanted` keys or, failing that, the first of the widest.
    pub fn find(text: &str, wanted: &[String]) -> Result<Self, Problem> {
        let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
        let known = |row: &Row| row.filled().filter(|cell| wanted.contains(&key(cell))).count();
        let grid_of = |text, separator| Grid::new(text, separator).trimming_quotes();
        let candidates = SEPARATORS.into_iter().flat_map(|separator| {
            let top: Vec<_> = grid_of(sample, separator).rows().take(SAMPLE_ROWS).collect();
            top.into_iter().map(move |header| (separator, header))
        });
        let best = candidates.min_by_key(|(_, header)| {
            (Reverse(known(header)), Reverse(header.width()), header.line)
        });
        let (separator, header) = best.ok_or(Problem::NoRows)?;
        let table = Self { grid: grid_of(text, separator), header };
        if let Some(line) = table.grid.unclosed_quote {
            return Err(Problem::UnclosedQuote(line));
        }
        // Messages quote the header, so a person's row must never pass for one.
        if known(&table.header) < 2 && table.header.filled().any(is_value) {
            return Err(Problem::NoHeader);
        }
        table.check_rows()?;
        Ok(table)
    }

    /// The rows below the header, without the copies of it that joining files leaves.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let below = self.grid.rows().skip_while(|row| row.line <= self.header.line);
        below.filter(|row| !row.filled().eq(self.header.filled()))
    }

    /// Refuses a table in which a row may not be a person, or a cell not under its own name.
    fn check_rows(&self) -> Result<(), Problem> {
        let width = self.header.width();
        let (mut has_rows, mut has_exact_row, mut first_wide_row) = (false, false, None);
        for row in self.rows() {
            if row.cells().skip(width).any(|cell| !cell.is_empty()) {
                return Err(Problem::TooWide(row.line));
            }
            if row.filled().next().is_some_and(|cell| SUMMARIES.contains(&key(cell).as_str())) {
                return Err(Problem::Summary(row.line));
            }
            has_rows = true;
            has_exact_row |= row.width() == width;
            first_wide_row = first_wide_row.or((row.width() > width).then_some(row.line));
        }
        // A separator at the end of every row is harmless. On some rows only, it is a split cell.
        match first_wide_row {
            Some(line) if has_exact_row => Err(Problem::TooWide(line)),
            _ => has_rows.then_some(()).ok_or(Problem::NoRows),
        }
    }
}
