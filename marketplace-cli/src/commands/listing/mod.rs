//! `listing`.

mod catalog;

use std::time::Duration;

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::{
    Period,
    listing::{ListingDetail, ListingState, SnapshotInfo},
    protocol::{Amount, Budget, Day, ListingId},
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
  twinmarket listing create --price 1 --budget 5 --from 2025-01-01 --to 2025-06-30 --preview")]
    Create {
        /// The base price of an answer, in tokens
        #[arg(long, allow_negative_numbers = true)]
        price: Amount,
        /// The most ε that this listing will ever sell
        #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
        budget: Budget,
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
    /// Show what would become public, and stop
    #[arg(long)]
    preview: bool,
}

impl SnapshotArgs {
    fn days(&self) -> Period {
        Period { from: self.from, to: self.to }
    }
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        let preview = |snapshot: SnapshotInfo| Output::new(&snapshot, &snapshot);
        match self {
            Self::Create { snapshot, .. } if snapshot.preview => {
                preview(app.preview_snapshot(None, snapshot.days()).await?)
            }
            Self::Refresh { listing, snapshot } if snapshot.preview => {
                preview(app.preview_snapshot(Some(listing), snapshot.days()).await?)
            }
            Self::Create { price, budget, snapshot } => {
                show(app.create_listing(price, budget, snapshot.days()).await?)
            }
            Self::Refresh { listing, snapshot } => {
                show(app.refresh_listing(listing, snapshot.days()).await?)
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
            Self::List(catalog) => catalog.run(context).await,
            Self::Show { listing } => show(app.listing(listing).await?),
            Self::Delist { listing } => show(app.delist(listing).await?),
        }
    }
}

fn show(detail: ListingDetail) -> Result<Output> {
    let ListingDetail { listing, grants, .. } = &detail;
    let SnapshotInfo { from, to, quality, .. } = &listing.snapshot;
    let mark = if listing.state == ListingState::Delisted { " (delisted)" } else { "" };
    let mut lines = vec![
        format!("Listing {}{mark}", listing.listing),
        format!("  owner     {}", listing.owner),
        format!("  relayer   {}", listing.relayer),
        format!("  snapshot  {from} to {to}, quality {}", quality.score()),
        format!("  price     {} (base {})", listing.price, listing.base_price),
        format!(
            "  privacy   ε = {} spent and {} reserved, of {}",
            listing.epsilon_spent, listing.epsilon_reserved, listing.budget
        ),
        format!("  sales     {} ({} aborted)", listing.sales, listing.aborts),
    ];
    for grant in grants {
        lines.push(format!("  grant {} ({}): {}", grant.grant, plain(grant.state), grant.terms));
    }
    if grants.is_empty() {
        lines.push("  No consent is granted yet, so nothing can be bought.".to_owned());
    }
    Output::new(&detail, lines.join("\n"))
}
