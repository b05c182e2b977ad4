//! Deploying a market's successor, and taking a home there.
//!
//! The operator deploys it, notes it as a draft, gives it the register, and only then announces it.
//! A run that is cut short goes on from the draft, and nobody has used that yet.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use serde::Serialize;
use twinmarket_node_client::{self as client, Account, Market};
use twinmarket_protocol::{Address, Generation, Refusal};
use twinmarket_sale::{Deployment, operator::succeed};

use crate::{
    App,
    app::NO_DEPLOYMENT,
    faucet::Faucet,
    home::{Location, Succession, read_deployment},
};

const DEPLOY_NOTICE: &str = "This deploys the market's successor, with a new trusted setup and the \
    same register of buyers. The present market goes on, and no other home moves unless asked.";

/// Where a home stands after an upgrade.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Upgrade {
    /// The market that the home now uses.
    pub market: Address,
    /// The market that that one succeeds.
    pub predecessor: Option<Address>,
    /// Whether this very operation took the home there.
    pub upgraded: bool,
    /// Whether it deployed that market too.
    pub deployed: bool,
    /// The deployment file that it wrote, which the other homes on a network follow.
    pub file: Option<String>,
}

impl App {
    /// Takes the home to its market's successor, which the operator deploys if there is none. On a
    /// network it writes the successor's deployment file, to `out` or else in the home.
    pub async fn upgrade_market(&self, out: Option<&Path>) -> Result<Upgrade> {
        let location = self.location()?;
        ensure!(
            out.is_none() || matches!(location, Location::Network(_)),
            "An embedded chain needs no deployment file. Leave out --out."
        );
        let present = self.newest_market().await?;
        let succession = self.succession()?;

        let mut upgrade = if present.generation() == Generation::First {
            let _one_at_a_time = succession.lock()?;
            let announced = successor_at(&present, succession.announced()?).await?;
            let deployed = announced.is_none();
            let successor = match announced {
                Some(successor) => successor,
                None => self.deploy_successor(&present, &succession).await?,
            };
            self.home.follow(&present, &successor)?;
            Upgrade { upgraded: true, deployed, ..Upgrade::at(&successor).await? }
        } else {
            Upgrade::at(&present).await?
        };

        if let Some(out) = out {
            let file = self.deployment_file_of(&self.newest_market().await?).await?;
            let written = self.write_file(out, &file).map_err(|cause| {
                anyhow!("The home is on the newest market, and has no file for it yet. {cause}")
            })?;
            upgrade.file = Some(written.file);
        } else if upgrade.upgraded && matches!(location, Location::Network(_)) {
            upgrade.file = Some(succession.announcement().display().to_string());
        }
        Ok(upgrade)
    }

    /// Takes a home on a network to the market in its operator's file, which must be the successor
    /// of the one that it uses. The home keeps its own node and mailbox.
    pub async fn follow_successor(&self, deployment_file: &Path) -> Result<Upgrade> {
        let deployment = read_deployment(deployment_file)?;
        ensure!(
            matches!(self.location()?, Location::Network(_)),
            "An embedded chain needs no deployment file. Leave out --deployment."
        );
        let present = self.newest_market().await?;
        let address = deployment.market_on(present.chain())?;
        if address == present.address() {
            return Upgrade::at(&present).await;
        }
        let successor = Market::at(present.chain(), address).await?;
        ensure!(
            succeeds(&successor, &present).await?,
            "The market in {} does not succeed {}, which this home uses. Get the file again from \
             the operator.",
            deployment_file.display(),
            present.address()
        );
        let task = self.busy("Checking the contract and the proving keys");
        deployment.check(present.chain(), &self.mailbox()?).await?;
        drop(task);
        self.home.follow(&present, &successor)?;
        Ok(Upgrade { upgraded: true, ..Upgrade::at(&successor).await? })
    }

    pub(super) fn succession(&self) -> Result<Succession> {
        Ok(match self.location()? {
            Location::Folder(folder) => Succession(folder.0),
            Location::Network(_) => Succession(self.home.0.clone()),
        })
    }

    async fn deploy_successor(&self, present: &Market, succession: &Succession) -> Result<Market> {
        let operator = self.operator_of(present).await?;
        self.dialog.review(DEPLOY_NOTICE)?;
        // First, as a node that has pruned the log cannot give it.
        self.indexed(async |it| it.logged_state(present).await).await?;

        let successor = match successor_at(present, succession.draft()?).await? {
            Some(draft) => draft,
            None => {
                let _task = self.busy("Making the proof keys and deploying the successor");
                let deployed = succeed(present, &operator, &self.mailbox()?).await?;
                succession.keep_draft(deployed.address())?;
                deployed
            }
        };

        self.copy_register(&operator, present, &successor).await?;

        let file = match self.location()? {
            Location::Folder(_) => None,
            Location::Network(_) => Some(self.deployment_file_of(&successor).await?),
        };
        succession.announce(file.as_deref())?;
        Ok(successor)
    }

    /// It reads both again until they agree, as the operator may change a name meanwhile.
    async fn copy_register(&self, operator: &Account, from: &Market, to: &Market) -> Result<()> {
        loop {
            let copied = self.indexed(async |it| it.logged_state(to).await).await?.content.names;
            let names = self.indexed(async |it| it.logged_state(from).await).await?.content.names;
            if names == copied {
                return Ok(());
            }
            let removed = copied.keys().filter(|buyer| !names.contains_key(buyer));
            for &buyer in names.keys().chain(removed) {
                if names.get(&buyer) != copied.get(&buyer) {
                    to.name_buyer(operator, buyer, names.get(&buyer).cloned()).await?;
                }
            }
        }
    }

    /// The key of the market's operator: an embedded chain's own, or that of an account in the home.
    async fn operator_of(&self, market: &Market) -> Result<Account> {
        let operator = market.view().await?.status().await?.operator;
        let mut advice =
            "Once they have, follow with `twinmarket market upgrade --deployment FILE`.";
        if let Location::Folder(folder) = self.location()? {
            let faucet = Faucet::open(&self.home, &folder).await?.account;
            if faucet.address() == operator {
                return Ok(faucet);
            }
            advice = "Once they have, run this again.";
        }
        let mut accounts = self.home.keystore().list()?;
        accounts.retain(|(name, _)| self.chosen_account().is_none_or(|chosen| chosen == name));
        match accounts.iter().find(|(_, id)| id.address() == operator) {
            Some((name, _)) if self.account.is_none() => Ok(self.acting_as(name).wallet()?.account),
            Some(_) => Ok(self.wallet()?.account),
            None => Err(anyhow::Error::new(Refusal::NotOperator).context(format!(
                "Only the market's operator, {operator}, can deploy its successor. {advice} [NotOperator]"
            ))),
        }
    }

    async fn deployment_file_of(&self, market: &Market) -> Result<Vec<u8>> {
        let Some(Deployment { chain, mailbox, .. }) = self.home.deployment()? else {
            bail!(NO_DEPLOYMENT);
        };
        Ok(serde_json::to_vec_pretty(&Deployment::of(market, chain, mailbox).await?)?)
    }
}

/// The market at `address`, if it succeeds `present`. A note from another network may name anything.
pub(crate) async fn successor_at(
    present: &Market,
    address: Option<Address>,
) -> Result<Option<Market>> {
    let Some(address) = address else { return Ok(None) };
    let market = match Market::at(present.chain(), address).await {
        Err(client::Error::UnknownContract { .. }) => return Ok(None),
        other => other?,
    };
    Ok(succeeds(&market, present).await?.then_some(market))
}

/// A market's code is a release's, and that lets only the operator of `present` deploy one which
/// says so.
async fn succeeds(market: &Market, present: &Market) -> Result<bool> {
    Ok(market.view().await?.predecessor().await? == Some(present.address()))
}

impl Upgrade {
    async fn at(market: &Market) -> Result<Self> {
        Ok(Self {
            market: market.address(),
            predecessor: market.view().await?.predecessor().await?,
            upgraded: false,
            deployed: false,
            file: None,
        })
    }
}
