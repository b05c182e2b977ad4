//! `audit`.

use anyhow::Result;
use clap::{Args, Subcommand};
use serde_json::to_value;
use twinmarket_audit::{Evidence, Filter, Report, records};
use twinmarket_node_client::{self as client, Market};
use twinmarket_protocol::{Day, ListingId, LogHead};

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Log(LogArgs),
    /// Replay the log, check every sale and proof, and compare with the contract. Needs no account
    #[command(
        after_help = "Examples:\n  twinmarket audit verify\n  twinmarket audit verify --chain owner-home/chain --json"
    )]
    Verify,
}

/// Show the log, once its hash has shown it to be whole. Needs no account
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket audit log
  twinmarket audit log --listing 1 --buyer insurer --from 2025-01-01 --json")]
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
            Self::Log(args) => log(&market, &args.filter(context)?).await,
            Self::Verify => verify(&market).await,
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

async fn log(market: &Market, filter: &Filter) -> Result<Output> {
    let log = market.view().await?.log_since(LogHead::default()).await?;
    Ok(Output::table(
        records(&log.entries, filter).iter().map(to_value).collect::<Result<_, _>>()?,
        &[("#", "sequence"), ("TIME", "time"), ("EVENT", "event"), ("WHAT", "summary")],
        "No entry matches.",
    ))
}

async fn verify(market: &Market) -> Result<Output> {
    let report = match Evidence::gather(market).await {
        Ok(evidence) => evidence.verify(),
        Err(broken @ client::Error::BrokenLog(_)) => Report::broken(broken),
        Err(other) => return Err(other.into()),
    };
    let verdict = if report.ok {
        format!(
            "The log is whole and agrees with the contract.\nEntries: {}. Sales: {}, for {:#}, each confirmed within consent and budget, and proven.",
            report.entries, report.sales, report.volume
        )
    } else {
        "The audit failed.".to_owned()
    };
    let faults = report.faults.iter().map(|fault| format!("fault: {fault}"));
    let notes = report.notes.iter().map(|note| format!("note: {note}"));
    let lines: Vec<String> = [verdict].into_iter().chain(faults).chain(notes).collect();
    Ok(Output::new(to_value(&report)?, lines.join("\n")).failed_if(!report.ok))
}
