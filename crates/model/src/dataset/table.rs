//! A file as a header and rows of cells.

use std::{cmp::Reverse, fs::File, io::Read, iter, path::Path};

use csv::{ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{cells::is_value, error::Problem, names::key};

const LARGEST_MIB: u64 = 256;
const SEPARATORS: [u8; 4] = *b",;\t|";
/// How far down the header may be, and how far into the text.
const SAMPLE_ROWS: usize = 50;
const SAMPLE_BYTES: usize = 1 << 20;
/// A last line of our own. The `csv` crate lets an open quotation swallow the rest of a file without
/// complaint, and then it swallows this too.
const END: &str = "\0";
const SUMMARIES: [&str; 7] =
    ["total", "totals", "grandtotal", "subtotal", "sum", "average", "mean"];

/// The file's text, with `\n` for every line end. Bytes of an unknown encoding become U+FFFD, which
/// matters only in a cell that is read.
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
    let text = text.trim_end_matches(END);
    if text.contains(END) {
        return Err(Problem::NotText);
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n") + "\n" + END)
}

pub(super) struct Row {
    /// Where it starts, counted from 1.
    pub line: u64,
    record: StringRecord,
}

impl Row {
    /// The cell without its padding. A short row's missing cells are empty.
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", unpadded)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(unpadded)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    fn width(&self) -> usize {
        self.record.len()
    }

    fn has_open_quote(&self) -> bool {
        self.record.as_slice().strip_suffix(END).is_some_and(|rest| !rest.is_empty())
    }
}

/// Quotation marks count as padding: after a space, the `csv` crate leaves them in.
fn unpadded(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '"' | '\u{feff}')
    })
}

pub(super) struct Table<'a> {
    text: &'a str,
    separator: u8,
    pub header: Row,
}

impl<'a> Table<'a> {
    /// The header is the row that has the most `wanted` keys or, failing that, the first of the widest.
    pub fn find(text: &'a str, wanted: &[String]) -> Result<Self, Problem> {
        let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
        let known = |row: &Row| row.filled().filter(|cell| wanted.contains(&key(cell))).count();
        let candidates = SEPARATORS.into_iter().flat_map(|separator| {
            let top = rows(sample, separator).take(SAMPLE_ROWS);
            top.map(move |header| Self { text, separator, header })
        });
        let best = candidates.min_by_key(|Self { header, .. }| {
            (Reverse(known(header)), Reverse(header.width()), header.line)
        });
        let table = best.ok_or(Problem::NoRows)?;
        if table.header.has_open_quote() {
            return Err(Problem::UnclosedQuote(table.header.line));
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
        let below = rows(self.text, self.separator).skip_while(|row| row.line <= self.header.line);
        below.filter(|row| !row.filled().eq(self.header.filled()))
    }

    /// Refuses a table in which a row may not be a person, or a cell not under its own name.
    fn check_rows(&self) -> Result<(), Problem> {
        let width = self.header.width();
        let (mut has_rows, mut has_exact_row, mut first_wide_row) = (false, false, None);
        for row in self.rows() {
            if row.has_open_quote() {
                return Err(Problem::UnclosedQuote(row.line));
            }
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

/// The rows that hold anything.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let all = iter::from_fn(move || {
        let (start, mut record) = (reader.position().clone(), StringRecord::new());
        // Valid UTF-8 in memory, with rows of any width, gives the reader no cause to fail.
        reader.read_record(&mut record).ok()?.then_some(())?;
        let rest = text.as_bytes().get(start.byte() as usize..)?;
        let empty_lines = rest.iter().take_while(|&&byte| byte == b'\n').count();
        Some(Row { line: start.line() + empty_lines as u64, record })
    });
    all.filter(|row| row.filled().next().is_some() || row.has_open_quote())
}
