//! JSON as people edit and paste it, and as Python writes it.

use super::node::Node;
use crate::{
    Cause, ImportOptions, Limit,
    import::{Document, Sink, decode, json_cause, read_within},
};

const NOT_NUMBERS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];

/// The members of the outermost object.
pub(super) fn members(
    document: Document<'_>,
    options: &ImportOptions,
    sink: &mut Sink,
) -> Result<Vec<(String, Node)>, Cause> {
    let bytes = read_within(document.into_text(), Limit::WholeDocument)?;
    let is_guessed = options.encoding.is_none() && str::from_utf8(&bytes).is_err();
    let json = strict(&decode(bytes, options, sink)?);
    match serde_json::from_str(&json).map_err(|error| json_cause(&error)) {
        Ok(Node::Map(members)) => Ok(members),
        Ok(_) => Err(Cause::Foreign),
        // In Shift JIS and GBK, half of a character can look like a backslash.
        Err(Cause::Malformed { line, .. }) if is_guessed => Err(Cause::Ambiguous(format!(
            "it is not in UTF-8, and line {line} is not JSON in Windows-1252. Name its code page \
             with --encoding, such as shift_jis."
        ))),
        Err(cause) => Err(cause),
    }
}

/// `text` without `//` comments, code fences and trailing commas, and with null for a NaN or an
/// infinity. Every line keeps its number.
pub(super) fn strict(text: &str) -> String {
    let mut json = String::with_capacity(text.len());
    let (mut rest, mut last_comma) = (text, None);
    while let Some(first) = rest.chars().next() {
        if rest.starts_with("//") || rest.starts_with("```") {
            rest = &rest[rest.find(['\r', '\n']).unwrap_or(rest.len())..];
            continue;
        }
        if let (Some(comma), '}' | ']') = (last_comma, first) {
            json.replace_range(comma..=comma, " ");
        }
        if !first.is_whitespace() {
            last_comma = (first == ',').then_some(json.len());
        }
        let (written, length) = match NOT_NUMBERS.iter().find(|word| rest.starts_with(**word)) {
            Some(word) => ("null", word.len()),
            None => {
                let length = if first == '"' { string_length(rest) } else { first.len_utf8() };
                (&rest[..length], length)
            }
        };
        json.push_str(written);
        rest = &rest[length..];
    }
    json
}

/// The bytes of the string that `text` starts with, its quotation marks included.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map_or(text.len(), |end| end + 2)
}
