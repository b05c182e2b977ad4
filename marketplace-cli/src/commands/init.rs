//! `init`.

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use serde_json::json;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::Market;
use twinmarket_protocol::Status;
use twinmarket_relayer::Deployment;

use crate::{
    context::{Context, NO_DEPLOYMENT},
    faucet::Faucet,
    home::{Location, read_deployment},
    shell::Output,
};

/// Set up a home: on a network from its deployment file, and on the embedded chain by deploying the
/// contracts if it has none. Running it again changes nothing
#[derive(Args, Default)]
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
        let folder = match (&self.deployment, context.location()?) {
            (Some(path), _) => return join(context, read_deployment(path)?).await,
            (None, Location::Network(chain)) => {
                let mut loaded = context.home.deployment()?.context(NO_DEPLOYMENT)?;
                loaded.chain = chain;
                return join(context, loaded).await;
            }
            (None, Location::Folder(folder)) => folder,
        };
        let unlock = |name| Context { account: Some(name), ..context.clone() }.wallet();
        let operator = self.operator.map(unlock).transpose()?;
        let faucet = Faucet::open(context, &folder).await?;
        for (_, id) in context.home.keystore().list()? {
            faucet.welcome(id).await?;
        }

        let _one_at_a_time = folder.lock_deployment()?;
        let existing = folder.market()?;
        let market = if let Some(address) = existing {
            Market::at(&faucet.chain, address).await?
        } else {
            let _spinner =
                context.shell.spinner("Making the proof keys and deploying the contracts");
            let operator = operator.as_ref().map_or(&faucet.account, |wallet| &wallet.account);
            let market =
                twinmarket_relayer::deploy(&faucet.chain, operator, &folder.mailbox()).await?;
            folder.record_market(market.address())?;
            market
        };
        let Status { operator: actual, federation, .. } = market.view().await?.status().await?;
        ensure!(
            operator.is_none_or(|wanted| wanted.account.address() == actual),
            "This chain has a market already, whose operator is {actual}. For one of your own, name a \
             new folder with --chain."
        );
        context.home.remember(&folder)?;

        let (address, home, chain) =
            (market.address(), context.home.0.display(), folder.0.display());
        let verb = if existing.is_some() { "Using" } else { "Deployed" };
        Ok(Output::new(
            json!({
                "market": address,
                "federation": federation,
                "operator": actual,
                "deployed": existing.is_none(),
                "home": home.to_string(),
                "chain": chain.to_string(),
            }),
            format!(
                "{verb} the contracts on the chain in {chain}.\n  market      {address}\n  federation  {federation}\n  operator    {actual}\nHome: {home}"
            ),
        ))
    }
}

async fn join(context: &Context, mut deployment: Deployment) -> Result<Output> {
    deployment.chain = context.chain.clone().unwrap_or(deployment.chain);
    let spinner = context.shell.spinner("Checking the contracts and the proving keys");
    let (chain, mailbox) =
        (deployment.dial(&deployment.chain).await?, Mailbox::at(&deployment.mailbox)?);
    let market = deployment.check(&chain, &mailbox).await?;
    let Status { operator, federation, .. } = market.view().await?.status().await?;
    drop(spinner);
    context.home.create()?;
    context.home.remember_network(&deployment)?;

    let (address, home) = (market.address(), context.home.0.display().to_string());
    Ok(Output::new(
        json!({
            "market": address,
            "federation": federation,
            "operator": operator,
            "deployed": false,
            "home": home,
            "mailbox": deployment.mailbox,
        }),
        format!(
            "Using the market {address} of operator {operator}.\n\
             Its code and proving keys are those that the chain names.\nMailbox: {}\nHome: {home}",
            deployment.mailbox
        ),
    ))
}
