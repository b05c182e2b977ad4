//! `audit verify`. It never reads the index: it also shows that the endpoint serves every entry.

use anyhow::Result;
use clap::Args;
use serde_json::to_value;
use twinmarket_audit::{Evidence, Report, TrainingEvidence};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, Market};
use twinmarket_protocol::FederationId;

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
    pub async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let _spinner = context.shell.spinner("Reading the log");
        verify(market, &context.mailbox()?, &self).await
    }
}

async fn audit(market: &Market, mailbox: &Mailbox, scope: &Verify) -> Result<Report> {
    let mut report = match scope.federation {
        None => Evidence::gather(market).await?.verify(),
        Some(_) => Report::default(),
    };
    if !scope.market {
        let training = TrainingEvidence::gather(&market.federations().await?).await?;
        training.verify(mailbox, scope.federation, &mut report).await?;
    }
    Ok(report)
}

async fn verify(market: &Market, mailbox: &Mailbox, scope: &Verify) -> Result<Output> {
    let report = match audit(market, mailbox, scope).await {
        Err(error) if matches!(error.downcast_ref(), Some(client::Error::BrokenLog(_))) => {
            Report::broken(error)
        }
        other => other?,
    };
    let Report { entries, sales, volume, training_entries, rounds_recomputed, models, .. } = report;
    let mut verdict = "The log is whole and agrees with the chain.".to_owned();
    if scope.federation.is_none() {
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
    Ok(Output::new(to_value(&report)?, lines.join("\n")).failed_if(!report.ok))
}
