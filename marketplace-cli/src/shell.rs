//! All output. Data goes to stdout, and talk to stderr.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
};

use anyhow::{Result, bail};
use comfy_table::{Table, presets};
use serde::Serialize;
use serde_json::{Value, to_value};

/// A command's result, in both of its forms.
pub struct Output {
    json: Value,
    text: String,
    pub succeeded: bool,
}

impl Output {
    pub fn new(result: impl Serialize, text: impl Display) -> Result<Self> {
        Ok(Self { json: to_value(result)?, text: text.to_string(), succeeded: true })
    }

    /// A list of results, shown to people as a [`table`].
    pub fn table(rows: impl Serialize, columns: &[(&str, &str)], if_empty: &str) -> Result<Self> {
        let json = to_value(rows)?;
        Ok(Self { text: table(&json, columns, if_empty), json, succeeded: true })
    }

    /// The result of a command that has written its own document.
    pub fn already_printed() -> Result<Self> {
        Self::new((), "")
    }

    pub fn followed_by(self, more: &str) -> Self {
        Self { text: self.text + more, ..self }
    }

    pub fn failed_if(self, failed: bool) -> Self {
        Self { succeeded: !failed, ..self }
    }
}

/// A list of JSON objects, in the `(heading, field)` columns.
pub fn table(rows: &Value, columns: &[(&str, &str)], if_empty: &str) -> String {
    let Some(rows) = rows.as_array().filter(|rows| !rows.is_empty()) else {
        return if_empty.to_owned();
    };
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(columns.iter().map(|(heading, _)| heading));
    for row in rows {
        table.add_row(columns.iter().map(|(_, field)| cell(&row[field])));
    }
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    table.trim_fmt()
}

/// A value as a table would show it, for a sentence.
pub fn plain(value: impl Serialize) -> String {
    cell(&to_value(value).unwrap_or_default())
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(","),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        Value::Object(fields) => {
            let pair = |(name, value)| format!("{name}:{}", cell(value));
            fields.iter().map(pair).collect::<Vec<_>>().join(",")
        }
        other => other.to_string(),
    }
}

#[derive(Clone, Copy)]
pub struct Shell {
    json: bool,
}

impl Shell {
    pub fn new(json: bool) -> Self {
        Self { json }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    pub fn print(&self, output: &Output) -> Result<()> {
        let text = match (self.json, &output.json) {
            (true, Value::Null) => String::new(),
            (true, json) => json.to_string(),
            (false, _) => printable(output.text.trim_end()),
        };
        if text.is_empty() { Ok(()) } else { write_result(format!("{text}\n").as_bytes()) }
    }

    /// A file's exact bytes, unless they are going to a screen.
    pub fn print_document(&self, bytes: &[u8]) -> Result<()> {
        if io::stdout().is_terminal() {
            return write_result(
                printable(&String::from_utf8_lossy(bytes).replace('\r', "")).as_bytes(),
            );
        }
        write_result(bytes)
    }

    /// Text that is the result for people, and only talk beside a JSON result.
    pub fn narrate(&self, text: impl Display) -> Result<()> {
        if self.json {
            self.say(text);
            return Ok(());
        }
        self.print(&Output::new((), text)?)
    }

    pub fn say(&self, text: impl Display) {
        // There is nowhere left to report that stderr is closed.
        let _ = writeln!(io::stderr(), "{}", printable(&text.to_string()));
    }

    pub fn warn(&self, text: impl Display) {
        self.say(format_args!("warning: {text}"));
    }

    pub fn error(&self, text: impl Display) {
        self.say(format_args!("error: {text}"));
    }

    /// Whether a person is there to read talk and to answer.
    pub fn is_attended(&self) -> bool {
        io::stdin().is_terminal() && io::stderr().is_terminal()
    }
}

fn write_result(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(error) => bail!("Cannot write the result: {error}."),
        Ok(()) => Ok(()),
    }
}

/// Text from a file or its name stays text: it cannot send a terminal commands.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
