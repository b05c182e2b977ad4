//! Which market a bare number is about. Each market numbers its records from 1.

use std::fmt;

use anyhow::{Result, bail};
use twinmarket_node_client::{self as client, Market, View};
use twinmarket_protocol::{Address, Amount, CohortId, GrantId, ListingId, OrderId, SubscriptionId};
use twinmarket_sale::owner::copy_of;

use super::MarketName;
use crate::App;

/// A record that a person has named by its number alone.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Numbered {
    Order(OrderId),
    Subscription(SubscriptionId),
    Cohort(CohortId),
    Grant(GrantId),
    /// A listing to look after.
    Listing(ListingId),
    /// A listing to look at or buy from. No money goes to an earlier market unless it is named.
    OnOffer(ListingId),
}

/// A market that has a record of the number.
struct Candidate {
    number: usize,
    is_own: bool,
    is_under_way: bool,
}

impl App {
    /// The same home on the market that `record` is about, unless one has been chosen already.
    ///
    /// That is the newest market on which the record is the account's own, or else the newest that
    /// has it. Whenever another could be meant it says so, and if that one is under way, or
    /// goes on under another number, it refuses.
    pub async fn on_market_of(&self, record: Numbered) -> Result<Self> {
        if !self.may_mean_an_earlier_market()? {
            return Ok(self.clone());
        }
        let markets = self.markets().await?;
        let newest = markets.len();
        let moved_to = record.moved_to(&markets).await?;
        if let Numbered::OnOffer(id) = record {
            self.mention_namesake(&markets, id, moved_to).await?;
            return Ok(self.clone());
        }

        let mut candidates = self.candidates(&markets, record).await?;
        let Some(Candidate { number, is_own, .. }) = candidates.pop() else {
            return Ok(self.clone());
        };
        let namesake = candidates.pop().filter(|_| is_own);
        let is_renumbered = namesake.is_some() && record.is_renumbered(&markets).await?;
        match (namesake, moved_to) {
            (Some(Candidate { number: other, is_under_way, .. }), _) if is_under_way || is_renumbered => bail!(
                "You have {record} on market {other} and another on market {number}. Say which, \
                 with --on-market {other} or --on-market {number}."
            ),
            (_, Some(id)) if number != newest => {
                bail!("Market {number}'s {record} has moved, and is now listing {id}.")
            }
            (_, Some(id)) if record.listing() == Some(id) => {}
            (Some(Candidate { number: other, .. }), _) => self.say(format_args!(
                "This is {record} of market {number}. For yours of market {other}, add --on-market {other}."
            )),
            (None, _) if number != newest => {
                self.say(format_args!("This is {record} of market {number}, an earlier one."));
            }
            (None, _) => {}
        }
        Ok(self.on_market(MarketName::Number(number)))
    }

    /// Oldest first, and only the account's own if it has any.
    async fn candidates(&self, markets: &[Market], record: Numbered) -> Result<Vec<Candidate>> {
        let me = self.address().unwrap_or(Address::ZERO);
        let mut found = Vec::new();
        for (number, market) in (1..).zip(markets) {
            found.extend(unless_unknown(record.read(&market.view().await?, number, me).await)?);
        }
        if found.iter().any(|it| it.is_own) {
            found.retain(|it| it.is_own);
        }
        Ok(found)
    }

    /// A buyer may know a listing by the number that it had, or still has, on the market before.
    async fn mention_namesake(
        &self,
        markets: &[Market],
        id: ListingId,
        moved_to: Option<ListingId>,
    ) -> Result<()> {
        let [.., earlier, _] = markets else { return Ok(()) };
        let number = markets.len() - 1;
        let listing = unless_unknown(earlier.view().await?.listing(id).await)?;
        let whereabouts = match moved_to {
            Some(now) if now != id => format!("which is now listing {now}"),
            None if listing.is_some_and(|it| !it.delisted) => {
                format!("for which add --on-market {number}")
            }
            _ => return Ok(()),
        };
        self.say(format_args!("This is not listing {id} of market {number}, {whereabouts}."));
        Ok(())
    }
}

/// A read is refused only for a number that the market has not given out.
fn unless_unknown<T>(read: Result<T, client::Error>) -> Result<Option<T>> {
    match read {
        Err(client::Error::Refused(_)) => Ok(None),
        other => Ok(Some(other?)),
    }
}

impl Numbered {
    fn listing(self) -> Option<ListingId> {
        if let Self::Listing(id) | Self::OnOffer(id) = self { Some(id) } else { None }
    }

    /// What the listing of this number has become on the newest market.
    async fn moved_to(self, markets: &[Market]) -> Result<Option<ListingId>> {
        let Some((id, newest)) = self.listing().zip(markets.last()) else { return Ok(None) };
        Ok(newest.view().await?.moved_to(id).await?)
    }

    /// Whether a move has given the earlier market's record another number.
    async fn is_renumbered(self, markets: &[Market]) -> Result<bool> {
        Ok(match (self, markets) {
            (Self::Grant(id), [.., earlier, newest]) => {
                copy_of(id, earlier, newest).await?.is_some_and(|copy| copy != id)
            }
            _ => self.moved_to(markets).await?.is_some_and(|now| Some(now) != self.listing()),
        })
    }

    async fn read(
        self,
        view: &View,
        number: usize,
        me: Address,
    ) -> Result<Candidate, client::Error> {
        let owns = async |id| view.listing(id).await.map(|listing| listing.owner == me);
        let candidate = |is_own, is_under_way| Candidate { number, is_own, is_under_way };
        Ok(match self {
            Self::Order(id) => {
                let order = view.order(id).await?;
                candidate(order.buyer == me || owns(order.listing).await?, order.state.is_open())
            }
            Self::Subscription(id) => {
                let it = view.subscription(id).await?;
                let is_open = view.order(it.latest_order).await?.state.is_open();
                candidate(it.buyer == me || owns(it.listing).await?, it.remaining > 0 || is_open)
            }
            Self::Cohort(id) => {
                let cohort = view.cohort(id).await?;
                let has_role = cohort.buyer == me || cohort.offer.aggregators.contains(&me);
                let is_own = has_role || view.member(id, me).await?.is_some();
                candidate(is_own, cohort.escrow() > Amount::ZERO)
            }
            Self::Grant(id) => {
                let grant = view.grant(id).await?;
                let listing = view.listing(grant.listing).await?;
                let is_active = grant.check_active(&listing, view.clock().await?).is_ok();
                candidate(listing.owner == me, is_active)
            }
            Self::Listing(id) | Self::OnOffer(id) => {
                let listing = view.listing(id).await?;
                candidate(listing.owner == me, !listing.delisted)
            }
        })
    }
}

impl fmt::Display for Numbered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Order(id) => write!(f, "order {id}"),
            Self::Subscription(id) => write!(f, "subscription {id}"),
            Self::Cohort(id) => write!(f, "cohort {id}"),
            Self::Grant(id) => write!(f, "grant {id}"),
            Self::Listing(id) | Self::OnOffer(id) => write!(f, "listing {id}"),
        }
    }
}
