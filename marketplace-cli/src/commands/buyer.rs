//! `buyer`.

use anyhow::Result;
use clap::Subcommand;

use crate::{context::Context, shell::Output};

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
    pub async fn run(self, Context { app, .. }: &Context) -> Result<Output> {
        let entry = match self {
            Self::Register { who, name } => {
                app.register_buyer(app.address_named(&who)?, name).await?
            }
            Self::Unregister { who } => app.unregister_buyer(app.address_named(&who)?).await?,
            Self::List => {
                return Output::table(
                    app.registered_buyers().await?,
                    &[("BUYER", "buyer"), ("NAME", "name")],
                    "No buyer is registered.",
                );
            }
        };
        let text = match &entry.name {
            Some(name) => format!("{} is registered as {name}.", entry.buyer),
            None => format!("{} is no longer registered.", entry.buyer),
        };
        Output::new(entry, text)
    }
}
