//! One file, or one member of a zip: a look at its start, then a stream of all of it.

use std::io::{Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Cause, xml};

/// Several times Apple's DTD in UTF-16, which is the most that comes before a telling sign.
const HEAD_BYTES: usize = 128 << 10;

pub(crate) struct Document<'a> {
    /// Its path, on disk or in the zip. Only a hint: formats are told by content.
    pub name: &'a str,
    head: Vec<u8>,
    head_text: String,
    encoding: &'static Encoding,
    bom_length: usize,
    rest: &'a mut dyn Read,
}

impl<'a> Document<'a> {
    pub fn open(name: &'a str, input: &'a mut dyn Read) -> Result<Self, Cause> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        input.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
        // Without a mark, UTF-16 shows by the zero bytes of its first characters.
        let (encoding, bom_length) = Encoding::for_bom(&head).unwrap_or(match head[..] {
            [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let head_text = encoding.decode_without_bom_handling(&head[bom_length..]).0.into_owned();
        Ok(Self { name, head, head_text, encoding, bom_length, rest: input })
    }

    /// The first bytes, as they are.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The first characters, after any byte-order mark and white space.
    pub fn head_text(&self) -> &str {
        self.head_text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
    }

    /// The name of the outermost element, if this is XML.
    pub fn xml_root(&self) -> Option<String> {
        xml::root_name(self.head_text()).ok()
    }

    /// All of it, as it is.
    pub fn into_bytes(self) -> impl Read + 'a {
        Cursor::new(self.head).chain(self.rest)
    }

    /// All of it with no byte-order mark, and in UTF-8 if it was in UTF-16. Text in a legacy code
    /// page passes through unchanged.
    pub fn into_text(mut self) -> Box<dyn Read + 'a> {
        self.head.drain(..self.bom_length);
        match self.encoding {
            utf8 if utf8 == UTF_8 => Box::new(self.into_bytes()),
            other => Box::new(
                DecodeReaderBytesBuilder::new().encoding(Some(other)).build(self.into_bytes()),
            ),
        }
    }

    pub(super) fn is_zip(&self) -> bool {
        [b"PK\x03\x04", b"PK\x05\x06"].iter().any(|magic| self.head().starts_with(*magic))
    }

    /// The best account of a document that no format recognises.
    pub(super) fn why_unknown(&self) -> Cause {
        let is_whole = self.head.len() < HEAD_BYTES;
        match xml::root_name(self.head_text()) {
            _ if is_whole && self.head_text().is_empty() => Cause::Empty,
            Err(Cause::Truncated) if is_whole => Cause::Truncated,
            _ => Cause::Foreign,
        }
    }
}
