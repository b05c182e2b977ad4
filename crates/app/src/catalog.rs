//! Finding listings.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Serialize;
use twinmarket_audit::{Item, State};
pub use twinmarket_audit::{Search, SortKey};
use twinmarket_protocol::{Address, Metric, ModelId, Purpose, Set, Timestamp};

use crate::{App, consent::GrantInfo, listing::ListingInfo};

/// The listings that a search found, in its order.
#[derive(Debug, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Catalog {
    pub listings: Vec<CatalogEntry>,
    /// Whether the market has no listing at all.
    #[serde(skip)]
    pub is_market_empty: bool,
}

/// A listing, with what is for sale under the grants that count in the search.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CatalogEntry {
    #[serde(flatten)]
    pub listing: ListingInfo,
    pub metrics: Set<Metric>,
    pub models: BTreeSet<ModelId>,
    pub purposes: Set<Purpose>,
    pub attestations: Vec<Voucher>,
    /// Those grants, newest first. If the search names metrics, each has one of them.
    #[serde(skip)]
    pub grants: Vec<GrantInfo>,
}

/// Someone who vouches for a listing's present snapshot.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Voucher {
    pub attester: Address,
    pub metrics: Set<Metric>,
}

impl App {
    /// Searches the catalog. It needs no account.
    pub async fn catalog(&self, search: &Search) -> Result<Catalog> {
        let market = self.market().await?;
        self.mention_earlier_listings().await?;
        let mut state = if search.attester.is_some() {
            self.indexed(async |it| it.logged_state(&market).await).await?
        } else {
            self.indexed(async |it| it.market_state(&market).await).await?
        };
        // A state that was read from a pruned node lacks the names of those who have never ordered.
        if let Some(buyer) = search.buyer {
            let name = market.view().await?.name_of(buyer).await?;
            state.content.names.extend(name.map(|name| (buyer, name)));
        }
        Ok(Catalog {
            listings: CatalogEntry::find(search, &state.content, state.now),
            is_market_empty: state.content.listings.is_empty(),
        })
    }
}

impl CatalogEntry {
    pub(crate) fn find(search: &Search, state: &State, now: Timestamp) -> Vec<Self> {
        let wanted = search.wanted();
        let has_wanted_metric = |grant: &GrantInfo| {
            wanted.is_empty() || wanted.iter().any(|it| grant.metrics.measures().contains(it))
        };
        let entry = |item: Item<'_>| Self {
            listing: ListingInfo {
                quality_date: state.quality_dates.get(&item.id).copied(),
                ..ListingInfo::of(item.id, item.listing, item.coverage, item.monthly_budget)
            },
            metrics: item.metrics,
            models: item.models,
            purposes: item.purposes,
            attestations: (item.attesters.into_iter())
                .map(|(attester, metrics)| Voucher { attester, metrics })
                .collect(),
            grants: (item.grants.into_iter().rev())
                .map(|(id, grant)| GrantInfo::of(id, grant, item.listing, now))
                .filter(has_wanted_metric)
                .collect(),
        };
        search.run(state, now).into_iter().map(entry).collect()
    }
}
