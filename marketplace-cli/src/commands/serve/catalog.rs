//! The listings that a buyer may ask, a page at a time.

use std::{cmp::Reverse, str::FromStr};

use anyhow::{Context as _, Result};
use serde_json::{Value, json};
use twinmarket_protocol::{Address, Amount, Asker, Budget, ListingId, Metric, Purpose, Terms};

use super::{
    command::{rows, run},
    fields::Fields,
};
use crate::{commands::consent, context::Context, shell::plain};

const PAGE_LEN: usize = 20;

pub struct Search {
    metric: Option<Metric>,
    purpose: Option<Purpose>,
    min_quality: u8,
    max_price: Option<Amount>,
    min_budget: Budget,
    sort: Sort,
    /// The `next` of the page before.
    start: usize,
}

#[derive(Clone, Copy)]
enum Sort {
    Price,
    Quality,
    Budget,
    Newest,
}

impl FromStr for Sort {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "price" => Ok(Self::Price),
            "quality" => Ok(Self::Quality),
            "budget" => Ok(Self::Budget),
            "newest" => Ok(Self::Newest),
            _ => Err("sort by price, quality, budget or newest"),
        }
    }
}

/// A row of `listing list`, with what it is filtered and sorted by.
struct Row {
    id: ListingId,
    price: Amount,
    quality: u8,
    budget: Budget,
    json: Value,
}

impl Row {
    fn read(json: Value) -> Option<Self> {
        Some(Self {
            id: plain(&json["listing"]).parse().ok()?,
            price: plain(&json["price"]).parse().ok()?,
            quality: plain(&json["quality"]).parse().ok()?,
            budget: plain(&json["epsilon_left"]).parse().ok()?,
            json,
        })
    }
}

impl Search {
    pub fn parse(fields: &mut Fields) -> Result<Self> {
        Ok(Self {
            metric: fields.optional("metric")?,
            purpose: fields.optional("purpose")?,
            min_quality: fields.optional("min_quality")?.unwrap_or(0),
            max_price: fields.optional("max_price")?,
            min_budget: fields.optional("min_budget")?.unwrap_or(Budget::ZERO),
            sort: fields.optional("sort")?.unwrap_or(Sort::Price),
            start: fields.optional("start")?.unwrap_or(0),
        })
    }

    /// Grants are read only until the page is full.
    pub async fn run(&self, context: &Context) -> Result<Value> {
        let buyer = context.account.as_ref().map(|_| context.address()).transpose()?;
        let view = context.market().await?.view().await?;
        // With no account, only what is open to everyone.
        let buyer = match buyer {
            Some(address) => view.asker(address).await?,
            None => Asker { address: Address::ZERO, is_registered: false },
        };
        let candidates = self.candidates(context).await?;
        let (now, mut page) = (view.clock().await?, Vec::new());
        for (index, Row { id, mut json, .. }) in candidates.into_iter().enumerate().skip(self.start)
        {
            let listing = view.listing(id).await?;
            let mut grants = view.grants_of(&listing).await?;
            grants.retain(|(_, grant)| {
                consent::state(grant, &listing, now) == "active" && self.suits(&grant.terms, buyer)
            });
            if grants.is_empty() {
                continue;
            }
            if page.len() == PAGE_LEN {
                return Ok(json!({ "listings": page, "next": index }));
            }
            json["grants"] =
                grants.iter().map(|(id, it)| consent::describe(*id, it, &listing, now)).collect();
            page.push(json);
        }
        Ok(json!({ "listings": page, "next": null }))
    }

    async fn candidates(&self, context: &Context) -> Result<Vec<Row>> {
        let listed = rows(run(context, "listing list").await?).into_iter().map(Row::read);
        let mut rows: Vec<Row> =
            listed.collect::<Option<_>>().context("A listing is unreadable.")?;
        rows.retain(|row| {
            row.quality >= self.min_quality
                && row.budget >= self.min_budget
                && self.max_price.is_none_or(|most| row.price <= most)
        });
        match self.sort {
            Sort::Price => rows.sort_by_key(|row| (row.price, row.id)),
            Sort::Quality => rows.sort_by_key(|row| (Reverse(row.quality), row.id)),
            Sort::Budget => rows.sort_by_key(|row| (Reverse(row.budget), row.id)),
            Sort::Newest => rows.sort_by_key(|row| Reverse(row.id)),
        }
        Ok(rows)
    }

    /// One grant must allow the buyer, the metric and the purpose together.
    fn suits(&self, terms: &Terms, buyer: Asker) -> bool {
        terms.admits(buyer)
            && self.metric.is_none_or(|metric| terms.metrics.contains(metric))
            && self.purpose.is_none_or(|purpose| terms.purposes.contains(purpose))
    }
}
