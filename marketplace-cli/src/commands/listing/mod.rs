//! `listing`.

mod catalog;

use std::time::Duration;

use anyhow::Result;
use clap::{Args, Subcommand};
use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Amount, Budget, Day, Listing, ListingId, Timestamp};
use twinmarket_relayer::Draft;
use twinmarket_twin::Twin;

use crate::{commands::consent, context::Context, parse, shell::Output};

const SCHEDULE_NOTICE: &str = "Each new snapshot is as long as the one that you last published, and \
    covers the latest days. So those are for sale under your grants, with any that you have held back.";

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

/// A draft that its owner has agreed to publish, or what they asked to see of it.
enum Review {
    Publish(Box<Draft>),
    Preview(Output),
}

impl SnapshotArgs {
    fn review(&self, context: &Context, twin: &Twin) -> Result<Review> {
        let draft = Draft::new(&twin.timeline()?, self.from, self.to)?;
        let (range, quality) = (draft.snapshot().range, draft.snapshot().quality);
        let notice = format!(
            "This makes public, for good: the range {range} and a quality of {}.",
            quality.score()
        );
        if self.preview {
            let json = json!({ "from": range.first(), "to": range.last(), "quality": quality });
            return Ok(Review::Preview(Output::new(json, notice)));
        }
        context.shell.confirm_if_attended(&notice)?;
        Ok(Review::Publish(Box::new(draft)))
    }
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        let listing = match self {
            Self::Create { price, budget, snapshot } => {
                let (owner, twin, holdings) = context.owner(&market)?;
                let spending = holdings.ledger().spending()?;
                let listing = match snapshot.review(context, &twin)? {
                    Review::Preview(output) => return Ok(output),
                    Review::Publish(draft) => owner.list(&draft, price, budget).await?,
                };
                let left = spending.cap.minus(spending.spent);
                if budget > left {
                    context.shell.warn(format_args!(
                        "the twin's own cap stops sales after ε = {left}. `twinmarket twin budget --cap` changes it."
                    ));
                }
                listing
            }
            Self::Refresh { listing, snapshot } => {
                let (owner, twin, _) = context.owner(&market)?;
                owner.check_owns(listing).await?;
                match snapshot.review(context, &twin)? {
                    Review::Preview(output) => return Ok(output),
                    Review::Publish(draft) => owner.refresh(listing, &draft).await?,
                }
                listing
            }
            Self::Schedule { listing, every, .. } => {
                if every.is_some() {
                    context.shell.confirm_if_attended(SCHEDULE_NOTICE)?;
                }
                context.owner(&market)?.0.schedule(listing, every).await?;
                let days = every.map(|period| period.as_secs() / Timestamp::DAY);
                let text = days.map_or(format!("Listing {listing} has no schedule."), |days| {
                    format!("While your relayer runs, listing {listing} gets a new snapshot every {days} day(s).")
                });
                return Ok(Output::new(json!({ "listing": listing, "every_days": days }), text));
            }
            Self::Delist { listing } => {
                market.delist(&context.wallet()?.account, listing).await?;
                listing
            }
            Self::Show { listing } => listing,
            Self::List(catalog) => return catalog.run(context, &market).await,
        };
        show(&market, listing).await
    }
}

fn describe(id: ListingId, listing: &Listing) -> Value {
    json!({
        "listing": id,
        "owner": listing.owner,
        "relayer": listing.relayer,
        "from": listing.snapshot.range.first(),
        "to": listing.snapshot.range.last(),
        "quality": listing.snapshot.quality,
        "commitment": listing.snapshot.commitment,
        "base_price": listing.base_price,
        "price": listing.price(),
        "budget": listing.budget,
        "epsilon_spent": listing.spent,
        "epsilon_reserved": listing.reserved,
        "epsilon_left": listing.budget_left(),
        "sales": listing.sales,
        "aborts": listing.aborts,
        "state": if listing.delisted { "delisted" } else { "listed" },
    })
}

async fn show(market: &Market, id: ListingId) -> Result<Output> {
    let view = market.view().await?;
    let (listing, now) = (view.listing(id).await?, view.clock().await?);
    let grants = view.grants_of(&listing).await?;

    let mut lines = vec![
        format!("Listing {id}{}", if listing.delisted { " (delisted)" } else { "" }),
        format!("  owner     {}", listing.owner),
        format!("  relayer   {}", listing.relayer),
        format!(
            "  snapshot  {}, quality {}",
            listing.snapshot.range,
            listing.snapshot.quality.score()
        ),
        format!("  price     {} (base {})", listing.price(), listing.base_price),
        format!(
            "  privacy   ε = {} spent and {} reserved, of {}",
            listing.spent, listing.reserved, listing.budget
        ),
        format!("  sales     {} ({} aborted)", listing.sales, listing.aborts),
    ];
    let grant_lines = grants.iter().map(|(id, grant)| {
        format!("  grant {id} ({}): {}", consent::state(grant, &listing, now), grant.terms)
    });
    lines.extend(grant_lines);
    if grants.is_empty() {
        lines.push("  No consent is granted yet, so nothing can be bought.".to_owned());
    }

    let mut json = describe(id, &listing);
    json["grants"] =
        grants.iter().map(|(id, grant)| consent::describe(*id, grant, &listing, now)).collect();
    Ok(Output::new(json, lines.join("\n")))
}
