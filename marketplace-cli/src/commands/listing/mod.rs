//! `listing`.

mod catalog;

use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::{Args, Subcommand};
use twinmarket_app::{
    Period,
    listing::{Allowance, ListingDetail, ListingInfo, ListingState, Selection, SnapshotInfo},
    protocol::{Amount, Budget, Coverage, Day, ListingId, Measure},
};

use crate::{
    context::Context,
    parse,
    shell::{Output, plain},
};

#[derive(Subcommand)]
pub enum Command {
    /// List a snapshot of your twin. Nothing can be bought until you grant consent
    #[command(after_help = "\
The first listing also sends one token to the twin's relayer key, which pays the chain's fees.

Examples:
  twinmarket listing create --price 1 --budget 5
  twinmarket listing create --price 1 --budget-per-month 2 --coverage steps
  twinmarket listing create --price 1 --budget 5 --from 2025-01-01 --to 2025-06-30 --preview")]
    Create {
        /// The base price of an answer, in tokens
        #[arg(long, allow_negative_numbers = true)]
        price: Amount,
        /// The most ε that this listing will ever sell
        #[arg(
            long,
            value_name = "EPSILON",
            allow_negative_numbers = true,
            required_unless_present = "budget_per_month"
        )]
        budget: Option<Budget>,
        /// Instead, the most ε that it sells about each calendar month. It asks to make the twin's cap a daily one
        #[arg(
            long,
            value_name = "EPSILON",
            allow_negative_numbers = true,
            conflicts_with = "budget"
        )]
        budget_per_month: Option<Budget>,
        #[command(flatten)]
        snapshot: SnapshotArgs,
    },
    /// Give a listing a new snapshot, and end its schedule. Do it by the calendar: the chain shows when you did
    #[command(after_help = "Example:\n  twinmarket listing refresh 1 --to 2025-06-30")]
    Refresh {
        listing: ListingId,
        #[command(flatten)]
        snapshot: SnapshotArgs,
    },
    /// Have your running relayer give a listing a new snapshot at fixed times
    #[command(after_help = "\
Examples:
  twinmarket listing schedule 1 --every 7d
  twinmarket listing schedule 1 --off")]
    Schedule {
        listing: ListingId,
        /// The period, in whole days
        #[arg(long, value_name = "TIME", required_unless_present = "off", value_parser = parse::duration)]
        every: Option<Duration>,
        /// Post no more
        #[arg(long, conflicts_with = "every")]
        off: bool,
    },
    /// Take a listing of the earlier market to its successor, with no wider terms. Running it again
    /// finishes a move that was cut short
    #[command(after_help = "Example:\n  twinmarket listing move 1")]
    Move {
        /// Its number on the earlier market
        listing: ListingId,
    },
    List(catalog::Catalog),
    /// Show a listing and its grants
    #[command(after_help = "Example:\n  twinmarket listing show 1")]
    Show {
        listing: ListingId,
    },
    /// Withdraw a listing for good, which ends all its grants
    #[command(after_help = "Example:\n  twinmarket listing delist 1")]
    Delist {
        listing: ListingId,
    },
}

#[derive(Args)]
pub struct SnapshotArgs {
    /// The snapshot's first day [default: 365 days before its last]
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// The snapshot's last day [default: the twin's last]
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
    /// Publish a proven floor, a multiple of 30, of how many days have each of these metrics
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    coverage: Vec<Measure>,
    /// Show what would become public, and stop
    #[arg(long)]
    preview: bool,
}

impl SnapshotArgs {
    fn selection(&self) -> Selection {
        let mut selection = Selection::from(Period { from: self.from, to: self.to });
        selection.covered = self.coverage.iter().copied().collect();
        selection
    }
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        let preview = |snapshot: SnapshotInfo| Output::new(&snapshot, &snapshot);
        match self {
            Self::Create { snapshot, .. } if snapshot.preview => {
                preview(app.preview_snapshot(None, snapshot.selection()).await?)
            }
            Self::Refresh { listing, snapshot } if snapshot.preview => {
                preview(app.preview_snapshot(Some(listing), snapshot.selection()).await?)
            }
            Self::Create { price, budget, budget_per_month, snapshot } => {
                let budget =
                    budget.map(Allowance::Lifetime).or(budget_per_month.map(Allowance::PerMonth));
                let budget = budget.context("Give --budget or --budget-per-month.")?;
                show(app.create_listing(price, budget, snapshot.selection()).await?)
            }
            Self::Refresh { listing, snapshot } => {
                show(app.refresh_listing(listing, snapshot.selection()).await?)
            }
            Self::Schedule { listing, every, .. } => {
                let schedule = app.schedule_listing(listing, every).await?;
                let text = match schedule.every_days {
                    Some(days) => format!(
                        "While your relayer runs, listing {listing} gets a new snapshot every {days} day(s)."
                    ),
                    None => format!("Listing {listing} has no schedule."),
                };
                Output::new(schedule, text)
            }
            Self::Move { listing } => {
                let moved = app.move_listing(listing).await?;
                Output::new(&moved, super::market::moved(&moved))
            }
            Self::List(catalog) => catalog.run(context).await,
            Self::Show { listing } => show(app.listing(listing).await?),
            Self::Delist { listing } => show(app.delist(listing).await?),
        }
    }
}

fn show(detail: ListingDetail) -> Result<Output> {
    let ListingDetail { listing, grants, .. } = &detail;
    let SnapshotInfo { from, to, quality, coverage, .. } = &listing.snapshot;
    let dated = listing.quality_date.map(|day| format!(" as of {day}")).unwrap_or_default();
    let mark = if listing.state == ListingState::Delisted { " (delisted)" } else { "" };
    let mut lines = vec![
        format!("Listing {}{mark}", listing.listing),
        format!("  owner     {}", listing.owner),
        format!("  relayer   {}", listing.relayer),
        format!("  snapshot  {from} to {to}, quality {}{dated}", quality.score()),
        format!("  price     {} (base {})", listing.price, listing.base_price),
        format!("  privacy   {}", privacy(listing)),
        format!("  sales     {} ({} aborted)", listing.sales, listing.aborts),
    ];
    if *coverage != Coverage::NONE {
        lines.insert(4, format!("  coverage  {coverage}"));
    }
    for grant in grants {
        lines.push(format!("  grant {} ({}): {}", grant.grant, plain(grant.state), grant.terms));
    }
    if grants.is_empty() {
        lines.push("  No consent is granted yet, so nothing can be bought.".to_owned());
    }
    Output::new(&detail, lines.join("\n"))
}

fn privacy(listing: &ListingInfo) -> String {
    let ListingInfo { budget, epsilon_spent: spent, epsilon_reserved: reserved, .. } = listing;
    if listing.budget_per_month.is_none() {
        return format!("ε = {spent} spent and {reserved} reserved, of {budget}");
    }
    let used = listing.months.iter().filter(|it| it.epsilon_left < *budget);
    let left: String =
        used.map(|it| format!("; {} has {} left", it.month, it.epsilon_left)).collect();
    format!("ε = {budget} about each month{left}")
}
