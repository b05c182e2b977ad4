//! `buyer`.

use anyhow::{Result, ensure};
use clap::Subcommand;
use serde_json::json;
use twinmarket_protocol::Name;

use crate::{commands::audit::index, context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    /// As the market's operator, publish a buyer's name. It is on chain for good
    #[command(
        after_help = "Example:\n  twinmarket buyer register insurer Example-Mutual --account operator"
    )]
    Register {
        /// An account's name or address
        who: String,
        /// The public name, of up to 64 bytes
        name: String,
    },
    /// Take a buyer off the register. Grants for registered buyers stop covering them at once
    #[command(after_help = "Example:\n  twinmarket buyer unregister insurer --account operator")]
    Unregister {
        /// An account's name or address
        who: String,
    },
    /// Show the registered buyers. Needs no account
    #[command(after_help = "Example:\n  twinmarket buyer list")]
    List,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        let (who, name) = match self {
            Self::Register { who, name } => {
                ensure!(!name.is_empty(), "The name is empty. Give the buyer's public name.");
                (who, Name::unless_empty(name)?)
            }
            Self::Unregister { who } => (who, None),
            Self::List => {
                let state = index::read(context, async |it| it.logged_state(&market).await).await?;
                let row = |(buyer, name)| json!({ "buyer": buyer, "name": name });
                return Ok(Output::table(
                    state.content.names.into_iter().map(row).collect(),
                    &[("BUYER", "buyer"), ("NAME", "name")],
                    "No buyer is registered.",
                ));
            }
        };
        let buyer = context.address_named(&who)?;
        market.name_buyer(&context.wallet()?.account, buyer, name.clone()).await?;
        let text = match &name {
            Some(name) => format!("{buyer} is registered as {name}."),
            None => format!("{buyer} is no longer registered."),
        };
        Ok(Output::new(json!({ "buyer": buyer, "name": name }), text))
    }
}
