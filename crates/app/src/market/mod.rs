//! The markets that a home uses: the one that it joined, and the successor that it has followed.
//!
//! An operation works on the newest, unless [`App::on_market`] chooses another. Those that guard
//! an owner's privacy or money work on them all.

mod moving;
mod numbers;
mod rejoining;
mod upgrade;

use std::{fmt, str::FromStr};

use anyhow::{Context as _, Result};
use serde::Serialize;
use twinmarket_audit::State;
use twinmarket_node_client::{Chain, Market};
use twinmarket_protocol::{Address, ListingId};

pub(crate) use self::upgrade::successor_at;
pub use self::{
    moving::{CarriedGrant, Moved},
    numbers::Numbered,
    upgrade::Upgrade,
};
use crate::{App, app::NO_DEPLOYMENT, home::Location};

const NO_MARKET: &str = "No market is deployed on this chain. Run `twinmarket init` first, or name another chain with --chain.";

/// One of a home's markets, as a person names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarketName {
    /// Its place among them, from 1 for the oldest.
    Number(usize),
    Address(Address),
}

/// The market that a record is on. Its number means nothing without that.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct OnMarket {
    pub market: Address,
    /// `None` in a home that has no other market.
    #[serde(skip)]
    pub number: Option<usize>,
}

/// One of a home's markets.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct MarketInfo {
    pub number: usize,
    pub market: Address,
    /// Whether it is the one that an operation works on by default.
    pub newest: bool,
    /// `None` if no account is chosen.
    #[serde(flatten)]
    pub under_way: Option<UnderWay>,
}

/// What an account has not finished on one market, as a buyer or as an owner.
#[derive(Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct UnderWay {
    pub listings: Vec<ListingId>,
    pub open_orders: usize,
    pub subscriptions: usize,
}

impl App {
    /// The same home, working on this one of its markets.
    pub fn on_market(&self, market: MarketName) -> Self {
        Self { market: Some(market), ..self.clone() }
    }

    /// The same, unmoved by any later upgrade of the home. A front end that shows numbers and later
    /// acts on them needs that.
    pub fn staying_put(&self) -> Result<Self> {
        Ok(Self { followed: Some(self.home.followed()?), ..self.clone() })
    }

    /// The home's markets, oldest first. It needs no password.
    pub async fn list_markets(&self) -> Result<Vec<MarketInfo>> {
        let markets = self.markets().await?;
        let mut list = Vec::new();
        for (number, market) in (1..).zip(&markets) {
            let under_way = match self.address() {
                Ok(me) => Some(self.under_way(market, me).await?),
                Err(unknown) if self.account.is_some() => return Err(unknown),
                Err(_) => None,
            };
            let newest = number == markets.len();
            list.push(MarketInfo { number, market: market.address(), newest, under_way });
        }
        Ok(list)
    }

    /// The market to work on.
    pub(crate) async fn market(&self) -> Result<Market> {
        let Some(name) = self.market else { return self.newest_market().await };
        let is_named = |(number, market): &(usize, Market)| {
            [MarketName::Number(*number), MarketName::Address(market.address())].contains(&name)
        };
        let named = (1..).zip(self.markets().await?).find(is_named).map(|(_, market)| market);
        named.with_context(|| {
            format!("This home has no market {name}. See `twinmarket market list`.")
        })
    }

    /// Every market, oldest first.
    pub(crate) async fn markets(&self) -> Result<Vec<Market>> {
        Ok(self.newest_market().await?.lineage().await?)
    }

    pub(crate) async fn newest_market(&self) -> Result<Market> {
        let missing = match self.location()? {
            Location::Folder(_) => NO_MARKET,
            Location::Network(_) => NO_DEPLOYMENT,
        };
        self.newest_market_on(&self.connect().await?).await?.context(missing)
    }

    pub(crate) async fn newest_market_on(&self, chain: &Chain) -> Result<Option<Market>> {
        let joined = match self.location()? {
            Location::Folder(folder) => folder.market()?,
            Location::Network(_) => {
                self.home.deployment()?.map(|it| it.market_on(chain)).transpose()?
            }
        };
        let Some(joined) = joined else { return Ok(None) };
        let followed = self.followed.clone().map_or_else(|| self.home.followed(), Ok)?;
        Ok(Some(Market::at(chain, followed.newest_from(chain, joined)).await?))
    }

    /// Beside a list that is of the newest market alone, tells of the account's business elsewhere.
    pub(crate) async fn mention_earlier_markets(&self) -> Result<()> {
        if !self.may_mean_an_earlier_market()? {
            return Ok(());
        }
        for MarketInfo { number, newest, under_way, .. } in self.list_markets().await? {
            if let Some(left) = under_way.filter(|it| !newest && *it != UnderWay::default()) {
                self.say(format_args!(
                    "On market {number} you still have {left}. Add --on-market {number} to see them."
                ));
            }
        }
        Ok(())
    }

    /// Beside the newest market's catalog, tells of the listings that have not moved.
    pub(crate) async fn mention_earlier_listings(&self) -> Result<()> {
        if !self.may_mean_an_earlier_market()? {
            return Ok(());
        }
        let markets = self.markets().await?;
        for (number, market) in (1..markets.len()).zip(&markets) {
            let state = self.indexed(async |it| it.market_state(market).await).await?.content;
            if let count @ 1.. = state.listings.values().filter(|it| !it.delisted).count() {
                self.say(format_args!(
                    "Market {number} still has {count} listing(s). Add --on-market {number} to see them."
                ));
            }
        }
        Ok(())
    }

    /// Beside the newest market's log, tells that it is not the only one.
    pub(crate) async fn mention_earlier_logs(&self) -> Result<()> {
        if self.may_mean_an_earlier_market()? {
            for number in 1..self.markets().await?.len() {
                self.say(format_args!(
                    "This leaves out the log of market {number}. Add --on-market {number} for that."
                ));
            }
        }
        Ok(())
    }

    fn may_mean_an_earlier_market(&self) -> Result<bool> {
        Ok(self.market.is_none() && self.followed.is_none() && !self.home.followed()?.is_empty())
    }

    async fn under_way(&self, market: &Market, me: Address) -> Result<UnderWay> {
        let state = self.indexed(async |it| it.market_state(market).await).await?.content;
        Ok(UnderWay::of(&state, |buyer, _, owner| buyer == Some(me) || owner == me))
    }
}

impl UnderWay {
    /// What `counts`, given its buyer if it has one, its listing, and that listing's owner.
    fn of(state: &State, counts: impl Fn(Option<Address>, ListingId, Address) -> bool) -> Self {
        let counts =
            |buyer, id| state.listings.get(&id).is_some_and(|it| counts(buyer, id, it.owner));
        let listed = state.listings.iter().filter(|(_, it)| !it.delisted).map(|(id, _)| *id);
        let orders = state.orders.values().filter(|it| it.state.is_open());
        let subscriptions = state.subscriptions.values().filter(|it| it.remaining > 0);
        Self {
            listings: listed.filter(|id| counts(None, *id)).collect(),
            open_orders: orders.filter(|it| counts(Some(it.buyer), it.listing)).count(),
            subscriptions: subscriptions.filter(|it| counts(Some(it.buyer), it.listing)).count(),
        }
    }
}

impl fmt::Display for UnderWay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            (self.listings.len(), "listing(s)"),
            (self.open_orders, "open order(s)"),
            (self.subscriptions, "subscription(s)"),
        ];
        let some = counts.iter().filter(|(count, _)| *count > 0);
        let words: Vec<_> = some.map(|(count, what)| format!("{count} {what}")).collect();
        f.write_str(&words.join(" and "))
    }
}

impl OnMarket {
    /// Each of a home's markets, with what marks its records.
    pub(crate) fn each(markets: &[Market]) -> impl Iterator<Item = (Self, &Market)> {
        let has_others = markets.len() > 1;
        (1..).zip(markets).map(move |(number, it)| {
            (Self { market: it.address(), number: has_others.then_some(number) }, it)
        })
    }

    /// What follows a record's number in a sentence.
    pub fn in_words(&self) -> String {
        self.number.map(|number| format!(" of market {number}")).unwrap_or_default()
    }

    /// What follows it in a command.
    pub fn as_flag(&self) -> String {
        self.number.map(|number| format!(" --on-market {number}")).unwrap_or_default()
    }
}

impl FromStr for MarketName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        (text.parse().map(Self::Number).ok())
            .or_else(|| text.parse().map(Self::Address).ok())
            .ok_or("give a market's number or 0x address, as `twinmarket market list` shows them")
    }
}

impl fmt::Display for MarketName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Address(address) => address.fmt(f),
        }
    }
}
