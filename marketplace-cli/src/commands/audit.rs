//! `audit`.

use anyhow::Result;
use clap::{Args, Subcommand};
use serde_json::to_value;
use twinmarket_audit::{Evidence, Filter, Report, TrainingEvidence, records, training_records};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, Market};
use twinmarket_protocol::{Day, FederationId, ListingId, LogHead};

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Log(LogArgs),
    Verify(VerifyArgs),
}

/// Replay both logs, check every sale and proof, and recompute every model. Needs no account
#[derive(Args)]
#[command(after_help = "\
Anyone can start a federation and break its rules, so narrow the audit to what you rely on.

Examples:
  twinmarket audit verify
  twinmarket audit verify --federation 1 --chain owner-home/chain --json")]
pub struct VerifyArgs {
    /// Check this federation alone
    #[arg(long, value_name = "ID")]
    federation: Option<FederationId>,
    /// Check the market alone
    #[arg(long, conflicts_with = "federation")]
    market: bool,
}

/// Show the log, once its hash has shown it to be whole. Needs no account
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket audit log
  twinmarket audit log --listing 1 --buyer insurer --from 2025-01-01 --json
  twinmarket audit log --federation 1")]
pub struct LogArgs {
    /// Only entries about this listing
    #[arg(long)]
    listing: Option<ListingId>,
    /// Only entries about this owner: an address or account name
    #[arg(long, value_name = "WHO")]
    owner: Option<String>,
    /// Only entries about this buyer: an address or account name
    #[arg(long, value_name = "WHO")]
    buyer: Option<String>,
    /// Show this federation's entries, in place of the market's
    #[arg(long, value_name = "ID", conflicts_with_all = ["listing", "owner", "buyer"])]
    federation: Option<FederationId>,
    /// Only entries on or after this day, in UTC
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// Only entries on or before this day, in UTC
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        let _spinner = context.shell.spinner("Reading the log");
        match self {
            Self::Log(args) => log(&market, args.federation, &args.filter(context)?).await,
            Self::Verify(args) => verify(&market, &context.mailbox()?, &args).await,
        }
    }
}

impl LogArgs {
    fn filter(self, context: &Context) -> Result<Filter> {
        super::check_order_of(self.from.unwrap_or(Day::MIN), self.to.unwrap_or(Day::MAX))?;
        let address = |who: Option<String>| who.map(|who| context.address_named(&who)).transpose();
        let mut filter = Filter::default();
        (filter.listing, filter.from, filter.to) = (self.listing, self.from, self.to);
        (filter.owner, filter.buyer) = (address(self.owner)?, address(self.buyer)?);
        Ok(filter)
    }
}

async fn log(market: &Market, federation: Option<FederationId>, filter: &Filter) -> Result<Output> {
    let rows: Result<Vec<_>, _> = if let Some(id) = federation {
        let view = market.federations().await?.view().await?;
        view.federation(id).await?;
        let log = view.log_since(LogHead::default()).await?;
        training_records(&log.entries, id, filter).iter().map(to_value).collect()
    } else {
        let log = market.view().await?.log_since(LogHead::default()).await?;
        records(&log.entries, filter).iter().map(to_value).collect()
    };
    Ok(Output::table(
        rows?,
        &[("#", "sequence"), ("TIME", "time"), ("EVENT", "event"), ("WHAT", "summary")],
        "No entry matches.",
    ))
}

async fn audit(market: &Market, mailbox: &Mailbox, scope: &VerifyArgs) -> Result<Report> {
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

async fn verify(market: &Market, mailbox: &Mailbox, scope: &VerifyArgs) -> Result<Output> {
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
