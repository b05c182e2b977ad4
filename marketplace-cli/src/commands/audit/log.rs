//! `audit log`, and the choice of entries that `audit export` shares.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    audit::Filter,
    protocol::{Day, FederationId, ListingId},
};

use crate::{context::Context, shell::Output};

/// Show the log, once its hash has shown it to be whole. Needs no account
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket audit log
  twinmarket audit log --listing 1 --buyer insurer --from 2025-01-01 --json
  twinmarket audit log --federation 1")]
pub struct Log {
    #[command(flatten)]
    selection: Selection,
}

#[derive(Args)]
pub struct Selection {
    /// Only entries about this listing
    #[arg(long)]
    listing: Option<ListingId>,
    /// Only entries about this owner: an address or account name
    #[arg(long, value_name = "WHO")]
    owner: Option<String>,
    /// Only entries about this buyer: an address or account name
    #[arg(long, value_name = "WHO")]
    buyer: Option<String>,
    /// This federation's entries, in place of the market's
    #[arg(long, value_name = "ID", conflicts_with_all = ["listing", "owner", "buyer"])]
    pub federation: Option<FederationId>,
    /// Only entries on or after this day, in UTC
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// Only entries on or before this day, in UTC
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
}

impl Log {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let filter = self.selection.filter(context)?;
        Output::table(
            context.app.log(self.selection.federation, &filter).await?,
            &[("#", "sequence"), ("TIME", "time"), ("EVENT", "event"), ("WHAT", "summary")],
            "No entry matches.",
        )
    }
}

impl Selection {
    pub fn filter(&self, context: &Context) -> Result<Filter> {
        let mut filter = Filter::default();
        filter.listing = self.listing;
        filter.owner = context.address(self.owner.as_deref())?;
        filter.buyer = context.address(self.buyer.as_deref())?;
        (filter.from, filter.to) = (self.from, self.to);
        Ok(filter)
    }
}
