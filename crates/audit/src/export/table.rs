//! One record to a line.
//!
//! In CSV, `ε`, `δ` and `≤` are spelled out in ASCII, and text that starts like a formula gets a
//! leading apostrophe.

use std::io;

use serde::Serialize;
use serde_json::Value;

/// The records as JSON Lines.
pub fn json_lines(records: &[impl Serialize]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for record in records {
        serde_json::to_writer(&mut bytes, record)?;
        bytes.push(b'\n');
    }
    Ok(bytes)
}

/// The records' `fields` as CSV (RFC 4180), under a header. No cell can run as a formula.
pub fn csv(fields: &[&str], records: &[impl Serialize]) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(fields)?;
    for record in records {
        let record = serde_json::to_value(record)?;
        writer.write_record(fields.iter().map(|field| cell(&record[field])))?;
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => {
            // Excel reads a file with no byte-order mark in a local code page, and other readers
            // trip on the mark. Spelling out our own symbols suits both.
            let text = text.replace('ε', "epsilon").replace('δ', "delta").replace('≤', "<=");
            // Quotes do not stop a formula, and some spreadsheets trim a cell before they look.
            let could_run = text.trim_start().starts_with(['=', '+', '-', '@']);
            if could_run { format!("'{text}") } else { text }
        }
        other => other.to_string(),
    }
}
