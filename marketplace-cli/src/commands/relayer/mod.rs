//! `relayer`.

mod news;
mod run;

use anyhow::Result;
use clap::Subcommand;
use serde_json::json;

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Run(run::Run),
    /// Give all your listings a new relayer key, as when the old one may be stolen
    #[command(after_help = "Example:\n  twinmarket relayer replace-key")]
    ReplaceKey,
    /// Take back the fee money that the relayer's key has not spent, when you stop selling
    #[command(after_help = "Example:\n  twinmarket relayer reclaim")]
    Reclaim,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        match self {
            Self::ReplaceKey => {
                let relayer = context.owner(&market)?.0.replace_relayer_key().await?;
                Ok(Output::new(
                    json!({ "relayer": relayer }),
                    format!("Your listings are now served by {relayer}."),
                ))
            }
            Self::Reclaim => {
                let amount = context.owner(&market)?.0.reclaim_float().await?;
                Ok(Output::new(json!({ "reclaimed": amount }), format!("Took back {amount:#}.")))
            }
            Self::Run(command) => command.run(context, market).await,
        }
    }
}
