//! `market`, and `listing move`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use twinmarket_app::market::{CarriedGrant, Moved, Upgrade};

use crate::{context::Context, shell::Output};

const COLUMNS: &[(&str, &str)] = &[
    ("MARKET", "number"),
    ("ADDRESS", "market"),
    ("YOUR LISTINGS", "listings"),
    ("OPEN ORDERS", "open_orders"),
    ("SUBSCRIPTIONS", "subscriptions"),
];

#[derive(Subcommand)]
pub enum Command {
    /// Take this home to its market's successor, which the operator deploys if there is none.
    /// Running it again changes nothing
    #[command(after_help = "\
What is under way on the earlier market still finishes there. On an embedded chain that was made without
--operator, any account can deploy the successor.

Examples:
  twinmarket market upgrade
  twinmarket market upgrade --account operator --out market-2.json
  twinmarket market upgrade --deployment market-2.json")]
    Upgrade {
        /// On a network, the file to write for the other homes [default: successor.json in the home]
        #[arg(long, short, value_name = "FILE")]
        out: Option<PathBuf>,
        /// On a network, the file that the operator's upgrade wrote
        #[arg(long, value_name = "FILE", conflicts_with = "out")]
        deployment: Option<PathBuf>,
    },
    /// Show this home's markets, and what you have under way on each
    #[command(after_help = "Example:\n  twinmarket market list")]
    List,
}

impl Command {
    pub async fn run(self, Context { app, .. }: &Context) -> Result<Output> {
        let upgrade = match self {
            Self::List => return Output::table(app.list_markets().await?, COLUMNS, ""),
            Self::Upgrade { deployment: Some(file), .. } => app.follow_successor(&file).await?,
            Self::Upgrade { out, .. } => app.upgrade_market(out.as_deref()).await?,
        };
        Output::new(&upgrade, upgraded(&upgrade))
    }
}

fn upgraded(upgrade: &Upgrade) -> String {
    let Upgrade { market, file, .. } = upgrade;
    let mut lines = vec![match (upgrade.upgraded, upgrade.deployed) {
        (false, _) => {
            format!("This home already uses the newest market, {market}. Nothing changed.")
        }
        (_, true) => format!("Deployed the successor {market}, and this home now uses it."),
        (_, false) => format!("This home now uses the successor {market}."),
    }];
    if upgrade.upgraded {
        lines.push(
            "What is under way on the earlier market still finishes there, and --on-market 1 names it. \
             Owners bring each listing along with `twinmarket listing move ID`."
                .to_owned(),
        );
    }
    match file {
        Some(file) => lines.push(format!(
            "Each other home follows with `twinmarket market upgrade --deployment {file}`."
        )),
        None if upgrade.deployed => lines
            .push("Any other home on this chain follows with `twinmarket market upgrade`.".into()),
        None => {}
    }
    lines.join("\n")
}

pub fn moved(moved: &Moved) -> String {
    let Moved { previous, carried, attestations_lost, .. } = moved;
    let listing = moved.listing.listing.listing;
    let mut lines = vec![if moved.moved {
        format!("Listing {previous} of the earlier market is now listing {listing}.")
    } else {
        format!("Listing {previous} has already moved, and is listing {listing}. Nothing changed.")
    }];
    for CarriedGrant { previous, grant, .. } in carried {
        lines.push(format!("  Grant {previous} is now grant {grant}."));
    }
    if carried.is_empty() {
        lines.push("  It had no grant left to carry over.".to_owned());
    }
    for attester in attestations_lost {
        lines.push(format!("  The attestation by {attester} is lost."));
    }
    lines.join("\n")
}
