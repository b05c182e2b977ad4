//! `audit export`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use twinmarket_app::audit::LogFormat;

use super::log::Selection;
use crate::{context::Context, shell::Output};

/// Write the log as CSV, JSON Lines or FHIR. Needs no account
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket audit export --out log.csv
  twinmarket audit export --format jsonl --buyer insurer --from 2025-01-01
  twinmarket audit export --format fhir --owner owner --out bundle.json")]
pub struct Export {
    /// [default: fhir for a file that ends in .json, jsonl for .jsonl, .ndjson or --json, and otherwise csv]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Csv,
    /// JSON Lines: each entry as `audit log --json` gives it
    Jsonl,
    /// A FHIR R4 bundle: grants as Consent, sales as AuditEvent
    Fhir,
}

impl Export {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let format = match self.format.unwrap_or_else(|| self.implied_format(context)) {
            Format::Csv => LogFormat::Csv,
            Format::Jsonl => LogFormat::JsonLines,
            Format::Fhir => LogFormat::Fhir,
        };
        let filter = self.selection.filter(context)?;
        let bytes = context.app.export_log(self.selection.federation, &filter, format).await?;
        context.deliver(&bytes, self.out, "")
    }

    fn implied_format(&self, context: &Context) -> Format {
        let Some(path) = &self.out else {
            return if context.shell.is_json() { Format::Jsonl } else { Format::Csv };
        };
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Format::Fhir,
            Some("jsonl" | "ndjson") => Format::Jsonl,
            _ => Format::Csv,
        }
    }
}
