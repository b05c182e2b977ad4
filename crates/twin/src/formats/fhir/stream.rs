//! Splits a document into its resources. NDJSON is read a line at a time, and a Bundle is parsed an
//! entry at a time, since parsed JSON takes many times the memory of its text.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Read},
};

use serde_json::{Deserializer, Map, Value, value::RawValue};

use super::Json;
use crate::{
    Cause, ImportOptions, Limit, SkipReason,
    import::{Document, Sink, decode, json_cause, read_within},
};

/// Takes a resource and, apart from it, its entries if it is a Bundle.
type Visit<'a> = dyn FnMut(Json<'_>, Vec<&RawValue>, &mut Sink) -> Result<(), Cause> + 'a;

/// Whether the outermost object has a `resourceType`. With sorted keys, a Bundle's own comes after
/// all its entries, so theirs will do.
pub(super) fn is_fhir(head: &str) -> bool {
    let head = head.strip_prefix('[').unwrap_or(head).trim_start();
    if !head.starts_with('{') {
        return false;
    }
    let (mut depth, mut has_entries, mut string_start) = (0_usize, false, None);
    let mut bytes = head.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (byte, string_start) {
            (b'\\', Some(_)) => _ = bytes.next(),
            (b'"', Some(start)) => {
                string_start = None;
                let is_key = |name: &str| {
                    head[start..at].eq_ignore_ascii_case(name)
                        && head[at + 1..].trim_start().starts_with(':')
                };
                has_entries |= depth == 1 && is_key("entry");
                if (depth == 1 || has_entries) && is_key("resourceType") {
                    return true;
                }
            }
            (b'"', None) => string_start = Some(at + 1),
            (b'{' | b'[', None) => depth += 1,
            (b'}' | b']', None) if depth <= 1 => return false,
            (b'}' | b']', None) => depth -= 1,
            _ => {}
        }
    }
    false
}

pub(super) fn read(
    document: Document<'_>,
    options: &ImportOptions,
    sink: &mut Sink,
    visit: &mut Visit<'_>,
) -> Result<(), Cause> {
    let mut input = BufReader::new(document.into_text());
    let mut is_first = true;
    for line in 1.. {
        // A whole Bundle is often on one line.
        let limit = if is_first { Limit::WholeDocument } else { Limit::LineLength };
        let mut bytes = Vec::new();
        if input.by_ref().take(limit.most() + 1).read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        limit.check(bytes.len())?;
        if bytes.trim_ascii().is_empty() {
            continue;
        }
        let is_last = input.fill_buf()?.is_empty();
        if is_first && !is_last && ends_within_a_value(&bytes) {
            bytes = read_within(bytes.chain(&mut input), Limit::WholeDocument)?;
        }
        let is_last = input.fill_buf()?.is_empty();
        read_values(&decode(bytes, options, sink)?, sink, visit).map_err(|cause| match cause {
            Cause::Truncated if !is_last => Cause::Malformed { line, problem: "it is cut short" },
            Cause::Malformed { line: within, problem } => {
                Cause::Malformed { line: line + within.saturating_sub(1), problem }
            }
            other => other,
        })?;
        is_first = false;
    }
    Ok(())
}

pub(super) fn parse<'a, T: serde::Deserialize<'a>>(text: &'a str) -> Result<T, Cause> {
    serde_json::from_str(text).map_err(|error| json_cause(&error))
}

fn ends_within_a_value(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line);
    serde_json::from_str::<&RawValue>(&line).is_err_and(|error| error.is_eof())
}

fn read_values(text: &str, sink: &mut Sink, visit: &mut Visit<'_>) -> Result<(), Cause> {
    // Files that were joined end to end each bring their byte-order mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    for value in Deserializer::from_str(text).into_iter::<&RawValue>() {
        for resource in items(value.map_err(|error| json_cause(&error))?)? {
            if !resource.get().starts_with('{') {
                sink.skip(SkipReason::UnreadableValue);
                continue;
            }
            let (mut fields, mut entries) = (Map::new(), Vec::new());
            for (name, value) in parse::<BTreeMap<String, &RawValue>>(resource.get())? {
                if name.eq_ignore_ascii_case("entry") {
                    entries = items(value)?;
                } else {
                    fields.insert(name, parse(value.get())?);
                }
            }
            let resource = Value::Object(fields);
            if !Json(&resource).is_a("Bundle") {
                entries.clear();
            }
            visit(Json(&resource), entries, sink)?;
        }
    }
    Ok(())
}

fn items(value: &RawValue) -> Result<Vec<&RawValue>, Cause> {
    match value.get() {
        "null" => Ok(Vec::new()),
        list if list.starts_with('[') => parse(list),
        _ => Ok(vec![value]),
    }
}
