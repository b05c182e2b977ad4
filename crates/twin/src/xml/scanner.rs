//! Walks a document through a buffer of bounded size, and checks its structure.

use std::io::{self, Read};

use memchr::{memchr, memchr_iter};

use super::{
    Element,
    token::{Attribute, Stop, Token, token},
};
use crate::{Cause, Limit};

/// Small enough to stay in the processor's cache. It grows only for a tag that does not fit.
const BUFFER_BYTES: usize = 128 << 10;

pub(crate) struct Scanner<R> {
    input: R,
    buffer: Vec<u8>,
    /// The part of the buffer from `at` to `filled` is still to be scanned.
    at: usize,
    filled: usize,
    lines_before_buffer: u64,
    attributes: Vec<Attribute>,
    /// The names of the open elements, end to end, and where each starts.
    open_names: Vec<u8>,
    open_starts: Vec<usize>,
    root_seen: bool,
}

impl<R: Read> Scanner<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            buffer: vec![0; BUFFER_BYTES],
            at: 0,
            filled: 0,
            lines_before_buffer: 0,
            attributes: Vec::new(),
            open_names: Vec::new(),
            open_starts: Vec::new(),
            root_seen: false,
        }
    }

    /// The next start tag, or `None` at the end of a complete document.
    pub fn next_element(&mut self) -> Result<Option<Element<'_>>, Cause> {
        loop {
            let text = &self.buffer[..self.filled];
            let open = memchr(b'<', &text[self.at..]).map(|offset| self.at + offset);
            let found = open.ok_or(Stop::Incomplete).and_then(|open| {
                // Text among the records is what is left of one that lost its start.
                if self.open_starts.len() == 1 && !text[self.at..open].trim_ascii().is_empty() {
                    return Err(Stop::Malformed("there is stray text between records"));
                }
                token(text, open, &mut self.attributes)
            });
            let position = open.unwrap_or(self.at);

            let (token, end) = match found {
                Ok(found) => found,
                Err(Stop::Malformed(problem)) => return Err(self.malformed(position, problem)),
                Err(Stop::PastLimit(limit)) => return Err(Cause::PastLimit(limit)),
                Err(Stop::Incomplete) if self.refill()? => continue,
                Err(Stop::Incomplete) if self.is_closed() && open.is_none() => return Ok(None),
                Err(Stop::Incomplete) => return Err(Cause::Truncated),
            };
            self.at = end;

            match token {
                Token::Other => {}
                Token::End { name } => match self.open_starts.pop() {
                    Some(start) if self.open_names[start..] == self.buffer[name] => {
                        self.open_names.truncate(start);
                    }
                    _ => return Err(self.malformed(position, "an end tag matches no start tag")),
                },
                Token::Start { .. } if self.is_closed() => {
                    return Err(self.malformed(position, "there is more after the document's end"));
                }
                Token::Start { name, is_empty } => {
                    self.root_seen = true;
                    let name = &self.buffer[name];
                    if !is_empty {
                        self.open_starts.push(self.open_names.len());
                        self.open_names.extend_from_slice(name);
                        Limit::Nesting.check(self.open_starts.len())?;
                    }
                    let (text, attributes) = (&self.buffer, &self.attributes);
                    return Ok(Some(Element { name, text, attributes }));
                }
            }
        }
    }

    fn is_closed(&self) -> bool {
        self.root_seen && self.open_starts.is_empty()
    }

    /// Drops what was scanned and reads more. Says whether there was any more.
    fn refill(&mut self) -> Result<bool, Cause> {
        self.lines_before_buffer += self.line_ends_before(self.at);
        self.buffer.copy_within(self.at..self.filled, 0);
        self.filled -= self.at;
        self.at = 0;
        if self.filled == self.buffer.len() {
            // A download that stopped early can leave the rest of its file as zeros.
            if self.buffer.ends_with(&[0; 16]) {
                return Err(Cause::Truncated);
            }
            Limit::TagLength.check(2 * self.filled)?;
            self.buffer.resize(2 * self.filled, 0);
        }

        // Filled to the brim, or a long tag would be scanned again after every short read.
        let kept = self.filled;
        while self.filled < self.buffer.len() {
            match self.input.read(&mut self.buffer[self.filled..]) {
                Ok(0) => break,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Cause::Unreadable(error)),
            }
        }
        Ok(self.filled > kept)
    }

    fn line_ends_before(&self, position: usize) -> u64 {
        memchr_iter(b'\n', &self.buffer[..position]).count() as u64
    }

    fn malformed(&self, position: usize, problem: &'static str) -> Cause {
        let line = self.lines_before_buffer + self.line_ends_before(position) + 1;
        Cause::Malformed { line, problem }
    }
}
