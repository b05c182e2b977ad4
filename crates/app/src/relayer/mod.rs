//! Running the owner's relayer, and looking after its key.

mod news;

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet, VecDeque},
    net::SocketAddr,
    pin::pin,
    time::Duration,
};

use anyhow::{Result, anyhow};
use serde::Serialize;
use tokio::time::sleep;
use twinmarket_node_client::Market;
use twinmarket_protocol::{Address, Amount};
use twinmarket_relayer::{Error, Membership, Relayer, Report, Service};
use twinmarket_sale::Holdings;
use twinmarket_vault::Vault;

pub use self::news::{Asked, CohortNews, MemberStep, News, OrderNews, OrderStep};
use crate::{App, home::Followed, market::OnMarket};

/// How often a running relayer looks whether its home has followed a successor.
const UPGRADE_POLL: Duration = Duration::from_secs(1);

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
    twins: Vec<(Address, Holdings)>,
    /// Whose news is whose, where there are several.
    names: BTreeMap<Address, String>,
    pace: Duration,
    /// What the home had followed when `markets` were read.
    followed: Followed,
    markets: Vec<Market>,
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
    /// Unlocks the twins to serve, on all the home's markets. No password is asked for after this.
    pub async fn relayers(&self, options: RelayerOptions) -> Result<Relayers> {
        let known = self.markets().await?;
        let accounts = if options.all { self.home.keystore().list()? } else { Vec::new() };
        let accounts = if accounts.is_empty() { vec![self.account()?] } else { accounts };
        let mut twins = Vec::new();
        for (name, id) in &accounts {
            let is_own = self.chosen_account() == Some(name);
            let vault = if is_own { self.twin_vault() } else { self.acting_as(name).twin_vault() };
            let vault = vault.map_err(|cause| anyhow!("{cause} (account {name})"))?;
            twins.push((id.address(), Holdings::new(vault)));
        }
        for (owner, holdings) in &twins {
            self.rejoin_from(&known, *owner, holdings).await?;
        }
        let followed = self.home.followed()?;
        let markets = self.markets().await?;
        let names = accounts.into_iter().map(|(name, id)| (id.address(), name));
        let names = if twins.len() > 1 { names.collect() } else { BTreeMap::new() };
        let pace = options.pace.unwrap_or(Relayer::DEFAULT_PACE);
        Ok(Relayers { app: self.locked(), twins, names, pace, followed, markets })
    }

    /// Gives all the account's listings, on every market, a new relayer key.
    pub async fn replace_relayer_key(&self) -> Result<NewKey> {
        Ok(NewKey {
            relayer: self.owner(&self.newest_market().await?)?.replace_relayer_key().await?,
        })
    }

    /// Takes back the fee money that the relayer's key has not spent.
    pub async fn reclaim_fee_money(&self) -> Result<Reclaimed> {
        Ok(Reclaimed {
            reclaimed: self.owner(&self.newest_market().await?)?.reclaim_float().await?,
        })
    }

    /// Raises a twin's ledger to what the chain shows of `owner`, in case it came from an old backup.
    pub(crate) async fn count_what_is_spent(
        &self,
        market: &Market,
        twin_vault: &Vault,
        owner: Address,
    ) -> Result<()> {
        let holdings = Holdings::new(twin_vault.clone());
        let relayer = Relayer::new(market.clone(), self.mailbox()?, holdings, owner);
        Ok(relayer.also_counting(&self.markets().await?).catch_up().await?)
    }
}

impl Relayers {
    /// Takes one step on each open order. One order's failure is in the news, and stops no other.
    pub async fn run_once(self) -> Result<News> {
        let task = self.app.busy("Serving orders");
        let mut news = News::default();
        let mut turns: VecDeque<_> = self.one_for_each_twin_and_market()?.into();
        while let Some(mut relayer) = turns.pop_front() {
            let pass = relayer.run_once().await;
            let goes_again = !turns.is_empty() && pass.as_ref().is_ok_and(has_taken_a_seat);
            match pass {
                Err(error) if self.twins.len() == 1 && self.markets.len() == 1 => {
                    return Err(error.into());
                }
                pass => {
                    self.report(&mut news, relayer.owner(), relayer.market().address(), pass).await
                }
            }
            turns.extend(goes_again.then_some(relayer));
        }
        drop(task);
        news.warnings.iter().for_each(|warning| self.app.warn(warning));
        Ok(news)
    }

    /// Serves until `stop`, with `/healthz` and `/metrics` at `listen`. `tell` hears of each pass, and
    /// apart from that of the errors in it that the pass before did not have.
    ///
    /// When the home follows a successor, it goes on to serve that too.
    pub async fn serve(
        mut self,
        mut listen: Option<SocketAddr>,
        tell: impl Fn(&News, &[&String]),
        stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let mut stop = pin!(stop);
        let mut greeting = "Serving orders. Press Ctrl-C to stop.";
        loop {
            let mut service = Service::new(self.one_for_each_twin_and_market()?);
            if let Some(address) = listen {
                let bound = service.listen(address).await;
                let bound =
                    bound.map_err(|cause| anyhow!("Cannot listen on {address}: {cause}."))?;
                self.app.say(format_args!("Health and metrics are at http://{bound}"));
                listen = Some(bound);
            }
            self.app.say(greeting);

            let mut upgrade = None;
            let stop_or_upgrade = async {
                tokio::select! {
                    () = &mut stop => {}
                    found = self.next_upgrade() => upgrade = Some(found),
                }
            };
            self.run(service, &tell, stop_or_upgrade).await;
            let Some(upgrade) = upgrade else { return Ok(()) };
            (self.followed, self.markets) = upgrade;
            greeting = "The home has followed a successor, whose orders are now served too.";
        }
    }

    async fn run(
        &self,
        service: Service,
        tell: impl Fn(&News, &[&String]),
        stop: impl Future<Output = ()>,
    ) {
        let already_told: RefCell<BTreeMap<[Address; 2], BTreeSet<String>>> = RefCell::default();
        let tell = async |owner, market, pass| {
            let mut news = News::default();
            self.report(&mut news, owner, market, pass).await;
            let trouble = &news.errors | &news.warnings;
            let told =
                already_told.borrow_mut().insert([owner, market], trouble).unwrap_or_default();
            news.warnings.difference(&told).for_each(|warning| self.app.warn(warning));
            tell(&news, &news.errors.difference(&told).collect::<Vec<_>>());
        };
        service.run_by_market(tell, stop).await;
    }

    /// A failure to read the file or the chain only delays it, and stops no service.
    async fn next_upgrade(&self) -> (Followed, Vec<Market>) {
        loop {
            sleep(UPGRADE_POLL).await;
            if let Ok(followed) = self.app.home.followed()
                && followed != self.followed
                && let Ok(markets) = self.app.markets().await
            {
                return (followed, markets);
            }
        }
    }

    fn one_for_each_twin_and_market(&self) -> Result<Vec<Relayer>> {
        let mut all = Vec::<Relayer>::new();
        for market in &self.markets {
            let first_here = all.len();
            for (owner, holdings) in self.twins.iter().cloned() {
                let relayer = match all.get(first_here) {
                    Some(first) => first.beside(holdings, owner),
                    None => Relayer::new(market.clone(), self.app.mailbox()?, holdings, owner),
                };
                all.push(relayer.with_pace(self.pace).also_counting(&self.markets));
            }
        }
        Ok(all)
    }

    async fn report(
        &self,
        news: &mut News,
        owner: Address,
        market: Address,
        pass: Result<Report, Error>,
    ) {
        if let Some((on, market)) =
            OnMarket::each(&self.markets).find(|(on, _)| on.market == market)
        {
            news.add(market, on, self.names.get(&owner), pass).await;
        }
    }
}

/// The twins that are served after this one may fill the cohort, so it is worth another turn.
fn has_taken_a_seat(pass: &Report) -> bool {
    pass.cohorts.iter().any(|(_, step)| matches!(step, Ok(Membership::Seated)))
}
