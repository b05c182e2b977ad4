//! `twin export`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use twinmarket_app::twin::ExportFormat;

use crate::{context::Context, shell::Output};

/// Write out all that the twin holds, unencrypted
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket twin export --out twin.csv
  twinmarket twin export --format fhir --out bundle.json")]
pub struct Export {
    /// [default: json with --json or a file that ends in .json, and otherwise csv]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Csv,
    Json,
    /// A FHIR R4 bundle
    Fhir,
}

impl Export {
    pub fn run(self, context: &Context) -> Result<Output> {
        let wants_json = match &self.out {
            Some(path) => path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json")),
            None => context.shell.is_json(),
        };
        let format =
            match self.format.unwrap_or(if wants_json { Format::Json } else { Format::Csv }) {
                Format::Csv => ExportFormat::Csv,
                Format::Json => ExportFormat::Json,
                Format::Fhir => ExportFormat::Fhir,
            };
        context.deliver(&context.app.export_twin(format)?, self.out, " It is not encrypted.")
    }
}
