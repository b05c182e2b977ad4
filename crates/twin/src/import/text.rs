//! Reading a document whole, as text, for formats that cannot be streamed.

use std::io::Read;

use encoding_rs::{Encoding, WINDOWS_1252};
use serde_json::error::Category;

use super::{Document, ImportOptions, Sink};
use crate::{Cause, Limit};

const GUESSED_CODE_PAGE: &str = "It is not in UTF-8, so it was read as Windows-1252. If accents look \
    wrong, import it again with --encoding.";

/// All the bytes of `input`, unless there are more than `limit` allows.
pub(crate) fn read_within(input: impl Read, limit: Limit) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::new();
    input.take(limit.most() + 1).read_to_end(&mut bytes)?;
    limit.check(bytes.len())?;
    Ok(bytes)
}

/// Text that is not UTF-8 is in the code page that `--encoding` names, or else, with a warning, in
/// Windows-1252. Digits and separators are the same in all of them.
pub(crate) fn decode(
    bytes: Vec<u8>,
    options: &ImportOptions,
    sink: &mut Sink,
) -> Result<String, Cause> {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error.into_bytes(),
    };
    let encoding = match &options.encoding {
        Some(label) => Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Cause::Unusable(
                "--encoding names no known encoding. Try windows-1252 or shift_jis.".into(),
            )
        })?,
        None => {
            sink.warn(GUESSED_CODE_PAGE);
            WINDOWS_1252
        }
    };
    Ok(encoding.decode_without_bom_handling(&bytes).0.into_owned())
}

/// serde_json's own messages can quote a value, so only the kind of fault and its line are kept.
pub(crate) fn json_cause(error: &serde_json::Error) -> Cause {
    let line = error.line() as u64;
    match error.classify() {
        Category::Eof => Cause::Truncated,
        Category::Syntax if error.to_string().starts_with("recursion limit") => {
            Cause::PastLimit(Limit::JsonNesting)
        }
        Category::Syntax | Category::Io => {
            Cause::Malformed { line, problem: "it is not valid JSON" }
        }
        Category::Data => Cause::Malformed { line, problem: "a value is of the wrong kind" },
    }
}

impl Document<'_> {
    /// All of it as text, with no byte-order mark.
    pub fn into_string(self, options: &ImportOptions, sink: &mut Sink) -> Result<String, Cause> {
        decode(read_within(self.into_text(), Limit::WholeDocument)?, options, sink)
    }
}
