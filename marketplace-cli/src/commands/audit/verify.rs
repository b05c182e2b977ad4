//! `audit verify`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    audit::{Report, Scope},
    protocol::FederationId,
};

use crate::{context::Context, shell::Output};

/// Replay both logs, check every sale and proof, and recompute every model. Needs no account
#[derive(Args)]
#[command(after_help = "\
Anyone can start a federation and break its rules, so narrow the audit to what you rely on.

Examples:
  twinmarket audit verify
  twinmarket audit verify --federation 1 --chain owner-home/chain --json")]
pub struct Verify {
    /// Check this federation alone
    #[arg(long, value_name = "ID")]
    federation: Option<FederationId>,
    /// Check the market alone
    #[arg(long, conflicts_with = "federation")]
    market: bool,
}

impl Verify {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let scope = match self.federation {
            Some(id) => Scope::Federation(id),
            None if self.market => Scope::Market,
            None => Scope::Everything,
        };
        let report = context.app.verify(scope).await?;
        Ok(Output::new(&report, self.in_words(&report))?.failed_if(!report.ok))
    }

    fn in_words(&self, report: &Report) -> String {
        let Report { entries, sales, volume, training_entries, rounds_recomputed, models, .. } =
            *report;
        let mut verdict = "The log is whole and agrees with the chain.".to_owned();
        if self.federation.is_none() {
            verdict += &format!(
                "\nEntries: {entries}. Sales: {sales}, for {volume:#}, each confirmed within consent and budget, and proven."
            );
        }
        if training_entries > 0 {
            verdict += &format!(
                "\nTraining entries: {training_entries}. Rounds recomputed from their shares: {rounds_recomputed}. Models: {models}."
            );
        }
        if !report.ok {
            verdict = "The audit failed.".to_owned();
        }
        let faults = report.faults.iter().map(|fault| format!("fault: {fault}"));
        let notes = report.notes.iter().map(|note| format!("note: {note}"));
        let lines: Vec<String> = [verdict].into_iter().chain(faults).chain(notes).collect();
        lines.join("\n")
    }
}
