//! The listings that a buyer may ask, a page at a time.

use std::{mem, str::FromStr};

use anyhow::{Result, ensure};
use serde::Serialize;
use twinmarket_app::{
    App,
    catalog::{CatalogEntry, Search, SortKey},
    consent::GrantInfo,
    protocol::{Address, Measure},
};

use crate::fields::Fields;

const PAGE_LEN: usize = 20;

pub struct PageRequest {
    search: Search,
    /// The `next` of the page before.
    start: usize,
}

#[derive(Serialize)]
pub struct Page {
    listings: Vec<OpenListing>,
    next: Option<usize>,
}

#[derive(Serialize)]
struct OpenListing {
    #[serde(flatten)]
    entry: CatalogEntry,
    grants: Vec<GrantInfo>,
}

struct Sort(SortKey);

impl FromStr for Sort {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "price" => Ok(Self(SortKey::Price)),
            "quality" => Ok(Self(SortKey::Quality)),
            "budget" => Ok(Self(SortKey::Budget)),
            "newest" => Ok(Self(SortKey::Listing)),
            _ => Err("sort by price, quality, budget or newest"),
        }
    }
}

impl PageRequest {
    pub fn parse(fields: &mut Fields) -> Result<Self> {
        let mut search = Search::default();
        search.measures.extend(fields.optional::<Measure>("metric")?);
        search.min_coverage = fields.optional("min_coverage")?;
        ensure!(
            search.min_coverage.is_none() || !search.measures.is_empty(),
            "Choose the metric that the coverage is of."
        );
        search.purpose = fields.optional("purpose")?;
        search.min_quality = fields.optional("min_quality")?;
        search.max_price = fields.optional("max_price")?;
        search.min_budget = fields.optional("min_budget")?;
        search.sort = fields.optional("sort")?.map_or(SortKey::Price, |Sort(key)| key);
        Ok(Self { search, start: fields.optional("start")?.unwrap_or(0) })
    }

    /// With no `buyer`, it has only what is open to everyone.
    pub async fn run(mut self, app: &App, buyer: Option<Address>) -> Result<Page> {
        self.search.buyer = buyer.or(Some(Address::ZERO));
        let mut found = app.catalog(&self.search).await?.listings;
        if self.search.sort == SortKey::Listing {
            found.reverse();
        }
        let next = self.start.checked_add(PAGE_LEN).filter(|&next| next < found.len());
        let page = found.into_iter().skip(self.start).take(PAGE_LEN);
        let with_grants =
            |mut entry: CatalogEntry| OpenListing { grants: mem::take(&mut entry.grants), entry };
        Ok(Page { listings: page.map(with_grants).collect(), next })
    }
}
