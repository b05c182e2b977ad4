//! CSV text as rows of cells, however it is padded and whatever its line ends.
//!
//! Only twinmarket's own crates use it, and nothing in it is promised to others.
#![doc(hidden)]

use std::iter;

use csv::{ReaderBuilder, StringRecord};

pub const SEPARATORS: [u8; 4] = *b",;\t|";

pub struct Row {
    /// Where it starts, counted from 1.
    pub line: u64,
    record: StringRecord,
    trims_quotes: bool,
}

impl Row {
    /// The cell without its padding. A short row's missing cells are empty.
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", |cell| self.unpadded(cell))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(|cell| self.unpadded(cell))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn width(&self) -> usize {
        self.record.len()
    }

    pub fn bytes(&self) -> usize {
        self.record.as_slice().len() + self.width()
    }

    fn unpadded<'a>(&self, cell: &'a str) -> &'a str {
        cell.trim_matches(|c: char| {
            c.is_whitespace()
                || c.is_control()
                || c == '\u{feff}'
                || (c == '"' && self.trims_quotes)
        })
    }
}

pub struct Grid {
    text: Vec<u8>,
    pub separator: u8,
    /// The line of a quotation mark that is never closed, and so swallows the rest of the file.
    pub unclosed_quote: Option<u64>,
    trims_quotes: bool,
}

impl Grid {
    /// The `csv` crate counts only `\n` as a line, and takes a quotation mark after padding for
    /// text. So line ends are made alike here, and such padding goes.
    pub fn new(source: &str, separator: u8) -> Self {
        let mut text = Vec::with_capacity(source.len());
        let (mut line, mut unclosed_quote, mut padding_from) = (1, None, Some(0));
        let mut bytes = source.bytes().peekable();
        while let Some(mut byte) = bytes.next() {
            if byte == b'\r' {
                bytes.next_if_eq(&b'\n');
                byte = b'\n';
            }
            match (byte, unclosed_quote, padding_from) {
                (b'"', Some(_), _) => match bytes.next_if_eq(&b'"') {
                    Some(escaped) => text.push(escaped),
                    None => unclosed_quote = None,
                },
                (b'"', None, Some(start)) => {
                    text.truncate(start);
                    unclosed_quote = Some(line);
                }
                _ => {}
            }
            text.push(byte);
            line += u64::from(byte == b'\n');
            if unclosed_quote.is_none() && (byte == separator || byte == b'\n') {
                padding_from = Some(text.len());
            } else if !matches!(byte, b' ' | b'\t') {
                padding_from = None;
            }
        }
        Self { text, separator, unclosed_quote, trims_quotes: false }
    }

    /// Quotation marks that are still around a cell, as when it was quoted twice, count as padding.
    pub fn trimming_quotes(self) -> Self {
        Self { trims_quotes: true, ..self }
    }

    /// The rows that hold anything.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let mut reader = ReaderBuilder::new()
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_slice());
        let rows = iter::from_fn(move || {
            let start = reader.position().clone();
            let mut record = StringRecord::new();
            // Reading valid UTF-8 from memory, with rows of any width, cannot fail.
            reader.read_record(&mut record).ok()?.then_some(())?;
            let rest = self.text.iter().skip(start.byte() as usize);
            let empty_lines = rest.take_while(|&&byte| byte == b'\n').count();
            let line = start.line() + empty_lines as u64;
            Some(Row { line, record, trims_quotes: self.trims_quotes })
        });
        rows.filter(|row| row.filled().next().is_some())
    }
}
