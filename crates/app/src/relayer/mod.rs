//! Running the owner's relayer, and looking after its key.

mod news;

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet, VecDeque},
    net::SocketAddr,
    time::Duration,
};

use anyhow::{Result, anyhow};
use serde::Serialize;
use twinmarket_node_client::Market;
use twinmarket_protocol::{Address, Amount};
use twinmarket_relayer::{Membership, Relayer, Report, Service};
use twinmarket_sale::Holdings;
use twinmarket_vault::Vault;

pub use self::news::{Asked, CohortNews, MemberStep, News, OrderNews, OrderStep};
use crate::App;

/// Which twins to serve, and how.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RelayerOptions {
    /// Whether to serve the twin of every account in the home.
    pub all: bool,
    /// Keys are sent only at whole multiples of this after a proof begins, which hides how long it
    /// took. It is 2 s if `None`.
    pub pace: Option<Duration>,
}

/// The relayers of unlocked twins, ready to run. They hold no owner's signing key.
pub struct Relayers {
    app: App,
    market: Market,
    relayers: Vec<Relayer>,
    /// Whose news is whose, where there are several.
    names: BTreeMap<Address, String>,
}

/// The key that now serves the account's listings.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct NewKey {
    pub relayer: Address,
}

/// Fee money that came back from the relayer's key.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Reclaimed {
    pub reclaimed: Amount,
}

impl App {
    /// Unlocks the twins to serve. No password is asked for after this.
    pub async fn relayers(&self, options: RelayerOptions) -> Result<Relayers> {
        let market = self.market().await?;
        let accounts = if options.all { self.home.keystore().list()? } else { Vec::new() };
        let accounts = if accounts.is_empty() { vec![self.account()?] } else { accounts };
        let mut relayers = Vec::<Relayer>::new();
        for (name, id) in &accounts {
            let is_own = self.chosen_account() == Some(name);
            let vault = if is_own { self.twin_vault() } else { self.acting_as(name).twin_vault() };
            let holdings =
                Holdings::new(vault.map_err(|cause| anyhow!("{cause} (account {name})"))?);
            relayers.push(match relayers.first() {
                Some(first) => first.beside(holdings, id.address()),
                None => Relayer::new(market.clone(), self.mailbox()?, holdings, id.address())
                    .with_pace(options.pace.unwrap_or(Relayer::DEFAULT_PACE)),
            });
        }
        let names = accounts.into_iter().map(|(name, id)| (id.address(), name));
        let names = if relayers.len() > 1 { names.collect() } else { BTreeMap::new() };
        Ok(Relayers { app: self.locked(), market, relayers, names })
    }

    /// Gives all the account's listings a new relayer key, as when the old one may be stolen.
    pub async fn replace_relayer_key(&self) -> Result<NewKey> {
        Ok(NewKey { relayer: self.owner(&self.market().await?)?.replace_relayer_key().await? })
    }

    /// Takes back the fee money that the relayer's key has not spent.
    pub async fn reclaim_fee_money(&self) -> Result<Reclaimed> {
        Ok(Reclaimed { reclaimed: self.owner(&self.market().await?)?.reclaim_float().await? })
    }

    /// Raises a twin's ledger to what the chain shows of `owner`, in case it came from an old backup.
    pub(crate) async fn count_what_is_spent(
        &self,
        market: &Market,
        twin_vault: &Vault,
        owner: Address,
    ) -> Result<()> {
        let holdings = Holdings::new(twin_vault.clone());
        Ok(Relayer::new(market.clone(), self.mailbox()?, holdings, owner).catch_up().await?)
    }
}

impl Relayers {
    /// Takes one step on each open order. One order's failure is in the news, and stops no other.
    pub async fn run_once(self) -> Result<News> {
        let task = self.app.busy("Serving orders");
        let mut news = News::default();
        let mut turns: VecDeque<_> = self.relayers.into_iter().collect();
        while let Some(mut relayer) = turns.pop_front() {
            let pass = relayer.run_once().await;
            let goes_again = !turns.is_empty() && pass.as_ref().is_ok_and(has_taken_a_seat);
            match (pass, self.names.get(&relayer.owner())) {
                (Err(error), None) => return Err(error.into()),
                (pass, name) => news.add(&self.market, name, pass).await,
            }
            turns.extend(goes_again.then_some(relayer));
        }
        drop(task);
        news.warnings.iter().for_each(|warning| self.app.warn(warning));
        Ok(news)
    }

    /// Serves until `stop`, with `/healthz` and `/metrics` at `listen`. `tell` hears of each pass, and
    /// apart from that of the errors in it that the pass before did not have.
    pub async fn serve(
        self,
        listen: Option<SocketAddr>,
        tell: impl Fn(&News, &[&String]),
        stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let Self { app, market, relayers, names } = self;
        let mut service = Service::new(relayers);
        if let Some(address) = listen {
            let bound = service.listen(address).await;
            let bound = bound.map_err(|cause| anyhow!("Cannot listen on {address}: {cause}."))?;
            app.say(format_args!("Health and metrics are at http://{bound}"));
        }
        app.say("Serving orders. Press Ctrl-C to stop.");

        let already_told: RefCell<BTreeMap<Address, BTreeSet<String>>> = RefCell::default();
        let tell = async |owner, pass| {
            let mut news = News::default();
            news.add(&market, names.get(&owner), pass).await;
            let trouble = &news.errors | &news.warnings;
            let told = already_told.borrow_mut().insert(owner, trouble).unwrap_or_default();
            news.warnings.difference(&told).for_each(|warning| app.warn(warning));
            tell(&news, &news.errors.difference(&told).collect::<Vec<_>>());
        };
        service.run(tell, stop).await;
        Ok(())
    }
}

/// The twins that are served after this one may fill the cohort, so it is worth another turn.
fn has_taken_a_seat(pass: &Report) -> bool {
    pass.cohorts.iter().any(|(_, step)| matches!(step, Ok(Membership::Seated)))
}
