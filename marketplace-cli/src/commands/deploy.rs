//! `deploy`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::{context::Context, shell::Output};

/// Put the contracts on a network, and write the file that the other parties load. Your account
/// pays, runs the trusted setup, and takes the market's fee
#[derive(Args)]
#[command(after_help = "\
Example:
  twinmarket deploy --chain ws://127.0.0.1:9944 --mailbox http://127.0.0.1:8645 --out market.json")]
pub struct Deploy {
    /// The mailbox that all parties use, as they will reach it: http(s)://… or s3://BUCKET/PREFIX
    #[arg(long, value_name = "URL")]
    mailbox: String,
    /// The deployment file to write. It names --chain, so keep secrets out of that URL
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
}

impl Deploy {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let deployed = context.app.deploy(&self.mailbox, &self.out).await?;
        let text = format!(
            "Deployed the market {}. Each party runs `twinmarket init --deployment {}`.",
            deployed.market,
            self.out.display()
        );
        Output::new(deployed, text)
    }
}
