//! All output and every question. Data goes to stdout; talk and progress go to stderr.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    path::Path,
    time::Duration,
};

use anyhow::{Result, anyhow, bail};
use comfy_table::{Table, presets};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;
use twinmarket_vault::write_atomically;

/// A command's result, in both of its forms.
pub struct Output {
    pub json: Value,
    pub text: String,
    pub succeeded: bool,
}

impl Output {
    pub fn new(json: Value, text: impl Display) -> Self {
        Self { json, text: text.to_string(), succeeded: true }
    }

    /// JSON objects, shown to people as a table of the `(heading, field)` columns.
    pub fn table(rows: Vec<Value>, columns: &[(&str, &str)], if_empty: &str) -> Self {
        let mut table = Table::new();
        table.load_style(presets::NOTHING).set_header(columns.iter().map(|(heading, _)| heading));
        for row in &rows {
            table.add_row(columns.iter().map(|(_, field)| plain(&row[field])));
        }
        for column in table.column_iter_mut() {
            column.set_padding((0, 2));
        }
        let text = if rows.is_empty() { if_empty.to_owned() } else { table.trim_fmt() };
        Self::new(Value::Array(rows), text)
    }

    /// The result of a command that has written its own document.
    pub fn already_printed() -> Self {
        Self::new(Value::Null, "")
    }

    pub fn failed_if(self, failed: bool) -> Self {
        Self { succeeded: !failed, ..self }
    }
}

/// A JSON value as it reads in a sentence or a cell.
pub fn plain(value: &Value) -> String {
    match value {
        Value::Null => "-".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(","),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        other => other.to_string(),
    }
}

#[derive(Clone, Copy)]
pub struct Shell {
    json: bool,
    assume_yes: bool,
    quiet: bool,
    shows_progress: bool,
}

impl Shell {
    pub fn new(json: bool, assume_yes: bool) -> Self {
        Self { json, assume_yes, quiet: false, shows_progress: true }
    }

    /// A shell that shows progress, and neither talks nor asks.
    pub fn unattended() -> Self {
        Self { json: false, assume_yes: true, quiet: true, shows_progress: true }
    }

    /// A shell that shows nothing, and refuses whatever needs a yes.
    pub fn silent() -> Self {
        Self { json: false, assume_yes: false, quiet: true, shows_progress: false }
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
        self.print(&Output::new(Value::Null, text))
    }

    pub fn say(&self, text: impl Display) {
        if !self.quiet {
            // There is nowhere left to report that stderr is closed.
            let _ = writeln!(io::stderr(), "{}", printable(&text.to_string()));
        }
    }

    pub fn warn(&self, text: impl Display) {
        self.say(format_args!("warning: {text}"));
    }

    pub fn error(&self, text: impl Display) {
        self.say(format_args!("error: {text}"));
    }

    /// Whether a person is there to read talk and to answer.
    pub fn is_attended(&self) -> bool {
        !self.quiet && io::stdin().is_terminal() && io::stderr().is_terminal()
    }

    /// Goes on only with a clear yes, typed or given with `--yes`.
    pub fn confirm(&self, caution: &str) -> Result<()> {
        if self.assume_yes {
            self.say(caution);
            return Ok(());
        }
        if !self.is_attended() {
            bail!("{caution} Nothing was done. Add --yes to confirm it.");
        }
        write!(io::stderr(), "{} Go on? [y/N] ", printable(caution))?;
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        if !matches!(answer.trim().to_lowercase().as_str(), "y" | "yes") {
            bail!("Stopped. Nothing was done.");
        }
        Ok(())
    }

    pub fn confirm_replacing(&self, path: &Path) -> Result<()> {
        if path.is_dir() {
            bail!("{} is a folder. Name a file.", path.display())
        } else if path.exists() {
            self.confirm(&format!("This replaces {}.", path.display()))
        } else {
            Ok(())
        }
    }

    /// Writes a file that the user named, asking first if there is one.
    pub fn write_file(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.confirm_replacing(path)?;
        write_atomically(path, bytes)
            .map_err(|cause| anyhow!("Cannot write {}: {cause}.", path.display()))
    }

    /// Asks a person, and only tells a script.
    pub fn confirm_if_attended(&self, notice: &str) -> Result<()> {
        if self.is_attended() {
            return self.confirm(notice);
        }
        self.say(notice);
        Ok(())
    }

    /// Shown on a terminal until it is dropped.
    pub fn spinner(&self, message: &'static str) -> ProgressBar {
        let spinner = self.bar("{spinner} {msg} ({elapsed})", message);
        spinner.enable_steady_tick(Duration::from_millis(100));
        spinner
    }

    /// Shown on a terminal until it is dropped.
    pub fn count_bar(&self, message: &'static str, total: u32) -> ProgressBar {
        let bar = self.bar("{msg} {wide_bar} {pos}/{len}, {eta} left", message);
        bar.set_length(total.into());
        bar
    }

    /// Shown on a terminal until it is dropped.
    pub fn byte_bar(&self, message: &'static str) -> ProgressBar {
        self.bar("{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left", message)
    }

    fn bar(&self, template: &str, message: &'static str) -> ProgressBar {
        let style = ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar =
            if self.shows_progress { ProgressBar::no_length() } else { ProgressBar::hidden() };
        bar.with_style(style).with_message(message).with_finish(ProgressFinish::AndClear)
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
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
