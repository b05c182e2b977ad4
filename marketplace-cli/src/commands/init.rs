//! `init`.

use anyhow::Result;
use clap::Args;
use serde_json::json;
use twinmarket_node_client::Market;
use twinmarket_protocol::Status;

use crate::{
    context::{Context, Faucet},
    shell::Output,
};

/// Set up a home, and deploy the contracts if the chain has none. Running it again changes nothing
#[derive(Args, Default)]
#[command(after_help = "\
Examples:
  twinmarket init
  twinmarket init --home buyer-home --chain owner-home/chain")]
pub struct Init {
    /// The account that deploys the market and takes its fee [default: the chain's faucet]
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
}

impl Init {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let unlock = |name| Context { account: Some(name), ..context.clone() }.wallet();
        let operator = self.operator.map(unlock).transpose()?;
        let (folder, faucet) = (context.chain_folder()?, Faucet::open(context).await?);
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
        context.home.remember(&folder)?;

        let (address, home, chain) =
            (market.address(), context.home.0.display(), folder.0.display());
        let Status { operator, federation, .. } = market.view().await?.status().await?;
        let verb = if existing.is_some() { "Using" } else { "Deployed" };
        Ok(Output::new(
            json!({
                "market": address,
                "federation": federation,
                "operator": operator,
                "deployed": existing.is_none(),
                "home": home.to_string(),
                "chain": chain.to_string(),
            }),
            format!(
                "{verb} the contracts on the chain in {chain}.\n  market      {address}\n  federation  {federation}\nHome: {home}"
            ),
        ))
    }
}
