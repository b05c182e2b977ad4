//! `audit export`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use serde_json::json;
use twinmarket_audit::export;
use twinmarket_node_client::Market;

use super::{index, log::Selection};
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
    pub async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let selection = &self.selection;
        let bytes = match self.format.unwrap_or_else(|| self.implied_format(context)) {
            Format::Csv => {
                export::csv(selection.fields(), &selection.rows(context, market).await?)?
            }
            Format::Jsonl => export::json_lines(&selection.rows(context, market).await?)?,
            Format::Fhir => bundle(context, market, selection).await?,
        };
        let Some(path) = self.out else {
            context.shell.print_document(&bytes)?;
            return Ok(Output::already_printed());
        };
        context.shell.write_file(&path, &bytes)?;
        let file = path.display().to_string();
        Ok(Output::new(json!({ "file": file }), format!("Wrote {file}.")))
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

async fn bundle(context: &Context, market: &Market, selection: &Selection) -> Result<Vec<u8>> {
    ensure!(
        selection.federation.is_none(),
        "A FHIR export holds grants and sales, and a federation has neither. Use --format csv or jsonl."
    );
    let filter = selection.filter(context)?;
    let log = index::read(context, async |it| it.market_log(market).await).await?;
    let bundle = export::fhir_bundle(market, &log.content, log.now, &filter);
    Ok(format!("{bundle:#}\n").into_bytes())
}
