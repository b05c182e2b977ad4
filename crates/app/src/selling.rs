//! The owner's decisions on offers, and what their sales have come to.

use anyhow::{Context as _, Result};
use serde::Serialize;
use twinmarket_audit::Search;
use twinmarket_node_client as client;
use twinmarket_protocol::{Amount, OrderId, OrderState, Refusal, cohort::MemberState, require};

use crate::{
    App,
    catalog::CatalogEntry,
    consent::GrantInfo,
    order::OrderStatus,
    words::{self, Names},
};

/// All of an owner's dealings on the market.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Sales {
    pub listings: Vec<CatalogEntry>,
    pub grants: Vec<GrantInfo>,
    /// The offers that wait for their approval, newest first.
    pub waiting: Vec<OrderStatus>,
    /// Newest first.
    pub sold: Vec<OrderStatus>,
    /// From those, and from cohorts.
    pub earned: Amount,
    pub balance: Amount,
    /// The numbers of the other markets that they have listed on, which all this leaves out.
    pub other_markets: Vec<usize>,
}

impl App {
    /// Lets an offer go ahead under a grant that needs the owner's approval.
    pub async fn approve(&self, id: OrderId) -> Result<OrderStatus> {
        let market = self.market().await?;
        let offer = self.order_status(&market, id).await?;
        require(offer.listing.owner == self.address()?, Refusal::NotOwner)
            .and(offer.approvable)
            .map_err(client::Error::from)?;

        let account = self.wallet()?.account;
        self.warn_if_over_cap(&market, id, &offer.order.record)?;
        self.review_offer(&offer, "Approving lets your relayer sell this answer.")?;
        market.approve(&account, id).await?;
        self.order_status(&market, id).await
    }

    /// Refunds an order on the account's listing. It counts as an abort.
    pub async fn decline(&self, id: OrderId) -> Result<OrderStatus> {
        let market = self.market().await?;
        let offer = self.order_status(&market, id).await?;
        require(offer.listing.is_seller(self.address()?), Refusal::NotRelayer)
            .and_then(|()| offer.order.record.check_open())
            .map_err(client::Error::from)?;

        let owner = self.owner(&market)?;
        self.review_offer(
            &offer,
            "Declining refunds the buyer, and adds one to the listing's public count of aborts.",
        )?;
        owner.decline(id).await?;
        self.order_status(&market, id).await
    }

    /// The account's listings, grants, sales and earnings. It needs no password.
    pub async fn sales(&self) -> Result<Sales> {
        let me = self.address()?;
        let market = self.market().await?;
        let reading = self.indexed(async |it| it.market_state(&market).await).await?;
        let state = &reading.content;

        let mut mine = Search::default();
        mine.owner = Some(me);
        mine.include_delisted = true;
        let mut grants: Vec<GrantInfo> = (state.grants.iter())
            .filter_map(|(&id, grant)| {
                let listing = state.listings.get(&grant.listing).filter(|it| it.owner == me)?;
                Some(GrantInfo::of(id, grant, listing, reading.now))
            })
            .collect();
        grants.sort_by_key(|grant| grant.listing);
        let (sold, mut waiting): (Vec<_>, Vec<_>) = OrderStatus::all_in(state, reading.now)
            .rev()
            .filter(|it| it.listing.owner == me)
            .partition(|it| it.order.state == OrderState::Settled);
        waiting.retain(|it| it.awaits_approval);

        let mut shares: Vec<Amount> = sold.iter().map(|it| it.order.owner_share()).collect();
        // A state that was read from a pruned node lacks the cohorts' members.
        let view = market.view().await?;
        for (&id, cohort) in &state.cohorts {
            if view.member(id, me).await?.is_some_and(|it| it.state == MemberState::Paid) {
                shares.push(cohort.offer.price.split_fee_down().0);
            }
        }
        let earned = shares.into_iter().try_fold(Amount::ZERO, Amount::checked_add);
        let mut other_markets = Vec::new();
        for (number, other) in (1..).zip(self.markets_of(me).await?) {
            if other.address() != market.address() && self.has_listed_on(&other, me).await? {
                other_markets.push(number);
            }
        }
        Ok(Sales {
            listings: CatalogEntry::find(&mine, state, reading.now),
            grants,
            waiting,
            sold,
            earned: earned.context("The chain's prices cannot be added up.")?,
            balance: market.chain().balance(me).await?,
            other_markets,
        })
    }

    fn review_offer(&self, offer: &OrderStatus, effect: &str) -> Result<()> {
        self.dialog.review(&format!("{}\n{effect}", words::offer(offer, &Names::of(self))))
    }
}
