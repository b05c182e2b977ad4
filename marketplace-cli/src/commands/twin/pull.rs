//! `twin pull`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::{App, twin::PullOptions};

use crate::{secrets::read_token, shell::Output};

/// Fetch your records from a FHIR server. Later runs ask only for what has changed
#[derive(Args)]
#[command(after_help = "\
The bearer token comes from --token-file or TWINMARKET_TOKEN, and goes to that server alone.

Examples:
  twinmarket twin pull https://clinic.example/fhir --patient 123 --token-file token.txt
  twinmarket twin pull https://clinic.example/fhir/Patient/123 --full")]
pub struct Pull {
    /// The server's base URL, a Patient's URL, or a search
    url: String,
    /// Your Patient id on that server
    #[arg(long, value_name = "ID")]
    patient: Option<String>,
    /// Read the bearer token from the first line of this file
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Ask for everything again
    #[arg(long)]
    full: bool,
}

impl Pull {
    pub fn run(self, app: &App) -> Result<Output> {
        let mut options = PullOptions::default();
        options.token = read_token(self.token_file.as_deref())?;
        options.patient = self.patient;
        options.full = self.full;
        let report = app.pull(&self.url, &options)?;
        Output::new(&report, &report)
    }
}
