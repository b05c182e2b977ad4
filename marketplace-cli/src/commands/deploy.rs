//! `deploy`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use serde_json::{to_value, to_vec_pretty};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::Chain;
use twinmarket_relayer::{Deployment, deploy};
use twinmarket_vault::write_atomically;

use crate::{context::Context, home::Location, shell::Output};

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
        let Location::Network(url) = context.location()? else {
            bail!("Give --chain a node's URL. On the embedded chain, `twinmarket init` deploys.");
        };
        context.shell.confirm_replacing(&self.out)?;
        let (chain, mailbox) = (Chain::dial(&url).await?, Mailbox::at(&self.mailbox)?);
        let operator = context.wallet()?.account;

        let spinner = context.shell.spinner("Making the proof keys and deploying the contracts");
        let market = deploy(&chain, &operator, &mailbox).await?;
        let deployment = Deployment::of(&market, url, self.mailbox).await?;
        drop(spinner);
        // First, so that a bad --out cannot lose a deployment that is paid for.
        context.home.remember_network(&deployment)?;
        let (address, file) = (market.address(), self.out.display());
        if let Err(cause) = write_atomically(&self.out, &to_vec_pretty(&deployment)?) {
            bail!("Deployed, and cannot write {file}: {cause}. The home's network.json is a copy.");
        }
        let text = format!(
            "Deployed the market {address}. Each party runs `twinmarket init --deployment {file}`."
        );
        Ok(Output::new(to_value(&deployment)?, text))
    }
}
