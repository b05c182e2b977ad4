//! `init`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::{context::Context, shell::Output};

/// Set up a home: on a network from its deployment file, and on the embedded chain by deploying the
/// contracts if it has none. Running it again changes nothing
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket init
  twinmarket init --home buyer-home --chain owner-home/chain
  twinmarket init --deployment market.json --chain ws://127.0.0.1:9944")]
pub struct Init {
    /// The account that deploys the market and takes its fee [default: the chain's faucet]
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    /// The file that `twinmarket deploy` wrote. --chain can name a node of your own
    #[arg(long, value_name = "FILE", conflicts_with = "operator")]
    deployment: Option<PathBuf>,
}

impl Init {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let setup = match self.deployment {
            Some(file) => context.app.join_network(&file).await?,
            None => context.app.init(self.operator.as_deref()).await?,
        };
        Output::new(&setup, &setup)
    }
}
