//! Setting up a home, a market, or the mailbox of a network.

use std::{
    fmt,
    net::SocketAddr,
    path::{Path, PathBuf},
};

use anyhow::{Context as _, Result, bail, ensure};
use serde::Serialize;
pub use twinmarket_mailbox::Limits;
use twinmarket_mailbox::{Mailbox, Server};
use twinmarket_node_client::{Chain, Market};
use twinmarket_protocol::{Address, Status};
pub use twinmarket_sale::Deployment;
use twinmarket_sale::launch;
use twinmarket_vault::write_atomically;

use crate::{
    App,
    app::NO_DEPLOYMENT,
    faucet::Faucet,
    home::{ChainFolder, Location, Succession, read_deployment},
    market::successor_at,
};

const DEPLOYING: &str = "Making the proof keys and deploying the contracts";

/// The contracts that a home uses.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Setup {
    pub market: Address,
    pub federation: Address,
    pub operator: Address,
    /// Whether this very operation deployed them.
    pub deployed: bool,
    pub home: String,
    #[serde(flatten)]
    pub meeting_place: MeetingPlace,
}

/// What the parties to a market share.
#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MeetingPlace {
    /// The folder of an embedded chain.
    Chain(String),
    /// The URL of a network's mailbox.
    Mailbox(String),
}

/// A market that was just put on a network.
#[derive(Debug, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Deployed {
    /// What the file holds.
    pub deployment: Deployment,
    #[serde(skip)]
    pub market: Address,
}

impl App {
    /// Sets the home up on its chain. If that is an embedded one with no market, the account named
    /// `operator` deploys one, or else the chain's faucet does. Doing it again changes nothing.
    pub async fn init(&self, operator: Option<&str>) -> Result<Setup> {
        let folder = match self.location()? {
            Location::Folder(folder) => folder,
            Location::Network(chain) => {
                let mut known = self.home.deployment()?.context(NO_DEPLOYMENT)?;
                known.chain = chain;
                return self.adopt(known).await;
            }
        };
        let operator = operator.map(|name| self.acting_as(name).wallet()).transpose()?;
        let faucet = Faucet::open(&self.home, &folder).await?;
        for (_, id) in self.home.keystore().list()? {
            faucet.welcome(id).await?;
        }

        let _one_at_a_time = folder.lock_deployment()?;
        let existing = folder.market()?;
        let market = if let Some(market) = self.newest_market_on(&faucet.chain).await? {
            self.join_at(market, &folder).await?
        } else {
            let _task = self.busy(DEPLOYING);
            let operator = operator.as_ref().map_or(&faucet.account, |wallet| &wallet.account);
            let market = launch(&faucet.chain, operator, &folder.mailbox()).await?;
            folder.record_market(market.address())?;
            market
        };
        let place = MeetingPlace::Chain(folder.0.display().to_string());
        let setup = Setup { deployed: existing.is_none(), ..self.setup(&market, place).await? };
        ensure!(
            operator.is_none_or(|wanted| wanted.account.address() == setup.operator),
            "This chain has a market already, whose operator is {}. For one of your own, name a \
             new folder with --chain.",
            setup.operator
        );
        self.home.remember(&folder)?;
        Ok(setup)
    }

    /// Sets the home up on a network, from the file that [`Self::deploy`] wrote.
    pub async fn join_network(&self, deployment_file: &Path) -> Result<Setup> {
        let mut deployment = read_deployment(deployment_file)?;
        deployment.chain = self.chain.clone().unwrap_or(deployment.chain);
        self.adopt(deployment).await
    }

    /// Runs the trusted setup, puts the contracts on a network, and writes the file that the other
    /// parties load. `mailbox` is the URL at which they will all reach it.
    pub async fn deploy(&self, mailbox: &str, out: &Path) -> Result<Deployed> {
        let Location::Network(url) = self.location()? else {
            bail!("Give --chain a node's URL. On the embedded chain, `twinmarket init` deploys.");
        };
        self.confirm_replacing(out)?;
        let chain = Chain::dial(&url).await?;
        let store = Mailbox::at(mailbox)?;
        let operator = self.wallet()?.account;

        let task = self.busy(DEPLOYING);
        let market = launch(&chain, &operator, &store).await?;
        let deployment = Deployment::of(&market, url, mailbox.to_owned()).await?;
        drop(task);
        // First, so that a bad `out` cannot lose a deployment that is paid for.
        self.home.remember_network(&deployment)?;
        if let Err(cause) = write_atomically(out, &serde_json::to_vec_pretty(&deployment)?) {
            let file = out.display();
            bail!("Deployed, and cannot write {file}: {cause}. The home's network.json is a copy.");
        }
        Ok(Deployed { deployment, market: market.address() })
    }

    /// A mailbox's server, ready to run, and the folder of its blobs: `dir`, or else one in the home.
    pub async fn bind_mailbox(
        &self,
        address: SocketAddr,
        dir: Option<PathBuf>,
        limits: Limits,
    ) -> Result<(Server, PathBuf)> {
        let dir = match dir {
            Some(dir) => dir,
            None => self.home.create().map(|()| self.home.served_blobs())?,
        };
        Ok((Server::bind(address, &dir, limits).await?, dir))
    }

    /// A new home starts on the successor, if there is one. Any other stays where it is.
    async fn join_at(&self, market: Market, folder: &ChainFolder) -> Result<Market> {
        match successor_at(&market, Succession(folder.0.clone()).announced()?).await? {
            Some(successor) if self.home.is_new()? => {
                self.home.follow(&market, &successor)?;
                return Ok(successor);
            }
            Some(_) => {
                self.say("This market has a successor. `twinmarket market upgrade` goes there.")
            }
            None => {}
        }
        Ok(market)
    }

    async fn adopt(&self, deployment: Deployment) -> Result<Setup> {
        let task = self.busy("Checking the contracts and the proving keys");
        let chain = deployment.dial(&deployment.chain).await?;
        let market = deployment.check(&chain, &Mailbox::at(&deployment.mailbox)?).await?;
        // An earlier file does not take the home back from a successor.
        let newest = self.home.followed()?.newest_from(&chain, market.address());
        let market = Market::at(&chain, newest).await?;
        let markets = market.lineage().await?;
        let setup = self.setup(&market, MeetingPlace::Mailbox(deployment.mailbox.clone())).await?;
        drop(task);

        self.home.create()?;
        if let [.., earlier, newest] = &markets[..] {
            self.home.follow(earlier, newest)?;
        }
        let is_kept = |before: &Deployment| {
            before.market_on(&chain).is_ok_and(|it| markets.iter().any(|new| new.address() == it))
        };
        if let Some(left) = self.home.deployment().ok().flatten().filter(|it| !is_kept(it)) {
            self.warn(format_args!(
                "this home leaves another market, and serves nothing there. To go back, load {}.",
                self.home.set_network_aside(&left)?.display()
            ));
        }
        self.home.remember_network(&deployment)?;
        Ok(setup)
    }

    async fn setup(&self, market: &Market, meeting_place: MeetingPlace) -> Result<Setup> {
        let Status { operator, federation, .. } = market.view().await?.status().await?;
        Ok(Setup {
            market: market.address(),
            federation,
            operator,
            deployed: false,
            home: self.home.0.display().to_string(),
            meeting_place,
        })
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { market, federation, operator, home, .. } = self;
        let verb = if self.deployed { "Deployed" } else { "Using" };
        match &self.meeting_place {
            MeetingPlace::Chain(chain) => write!(
                f,
                "{verb} the contracts on the chain in {chain}.\n  market      {market}\n  \
                 federation  {federation}\n  operator    {operator}\nHome: {home}"
            ),
            MeetingPlace::Mailbox(mailbox) => write!(
                f,
                "Using the market {market} of operator {operator}.\n\
                 Its code and proving keys are those that the chain names.\n\
                 Mailbox: {mailbox}\nHome: {home}"
            ),
        }
    }
}
