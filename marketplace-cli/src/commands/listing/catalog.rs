//! `listing list`.

use anyhow::Result;
use clap::{Args, ValueEnum, value_parser};
use twinmarket_app::{
    catalog::{Search, SortKey},
    protocol::{Amount, Budget, Measure, Purpose},
};

use crate::{context::Context, shell::Output};

const COLUMNS: &[(&str, &str)] = &[
    ("LISTING", "listing"),
    ("FROM", "from"),
    ("TO", "to"),
    ("QUALITY", "quality"),
    ("AS OF", "quality_date"),
    ("PRICE", "price"),
    ("ε LEFT", "epsilon_left"),
    ("SALES", "sales"),
    ("ABORTS", "aborts"),
    ("STATE", "state"),
    ("METRICS", "metrics"),
    ("MODELS", "models"),
    ("PURPOSES", "purposes"),
    ("COVERAGE", "coverage"),
];

/// Search the catalog. Needs no account
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket listing list
  twinmarket listing list --metric steps,mood --purpose research --min-quality 80 --sort price --limit 20
  twinmarket listing list --metric steps --min-coverage 300
  twinmarket listing list --buyer insurer --max-price 2 --min-budget 1
  twinmarket listing list --all --owner owner")]
pub struct Catalog {
    /// Only listings that sell each of these metrics
    #[arg(long, alias = "metrics", value_delimiter = ',', value_name = "LIST")]
    metric: Vec<Measure>,
    /// Only listings whose snapshot commits to a floor of at least this many days, for each --metric
    #[arg(long, value_name = "DAYS", requires = "metric", allow_negative_numbers = true, value_parser = value_parser!(u32).range(..=366))]
    min_coverage: Option<u32>,
    /// Only what is sold for this purpose
    #[arg(long)]
    purpose: Option<Purpose>,
    /// Only what this account or address may buy
    #[arg(long, value_name = "WHO")]
    buyer: Option<String>,
    /// Only listings whose present snapshot this account or address vouches for, in each --metric
    #[arg(long, value_name = "WHO")]
    attester: Option<String>,
    /// Only listings of at least this quality, from 0 to 100
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = value_parser!(u8).range(..=100))]
    min_quality: Option<u8>,
    /// Only listings whose answers now cost at most this many tokens
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    max_price: Option<Amount>,
    /// Only listings with at least this much ε left
    #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
    min_budget: Option<Budget>,
    /// Only this account's or address's listings
    #[arg(long, value_name = "WHO")]
    owner: Option<String>,
    /// Include listings that are withdrawn
    #[arg(long)]
    all: bool,
    /// What to put first
    #[arg(long, value_name = "KEY", default_value = "listing")]
    sort: Sort,
    /// Turn the order round
    #[arg(long)]
    reverse: bool,
    /// Show no more than this many
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sort {
    /// The oldest
    Listing,
    /// The cheapest
    Price,
    /// The highest quality
    Quality,
    /// The most ε left
    Budget,
    /// The most metrics for sale
    #[value(alias = "metric")]
    Metrics,
    /// The most purposes allowed
    #[value(alias = "purpose")]
    Purposes,
}

impl Catalog {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let mut catalog = context.app.catalog(&self.search(context)?).await?;
        let found = catalog.listings.len();
        if self.reverse {
            catalog.listings.reverse();
        }
        if let Some(limit) = self.limit.filter(|&limit| limit < found) {
            context.shell.say(format_args!("Showing {limit} of {found} listings."));
            catalog.listings.truncate(limit);
        }

        // Laying out thousands of rows takes longer than finding them.
        if context.shell.is_json() {
            return Output::new(catalog, "");
        }
        let if_empty = if catalog.is_market_empty { "No listings." } else { "No listing matches." };
        let models = catalog.listings.iter().flat_map(|it| it.models.clone());
        let models = context.app.predictions(models).await;
        let is_dated = catalog.listings.iter().any(|it| it.listing.quality_date.is_some());
        let mut columns = COLUMNS.to_vec();
        columns.retain(|&(_, field)| is_dated || field != "quality_date");
        Ok(Output::table(catalog, &columns, if_empty)?.followed_by(&models.to_string()))
    }

    fn search(&self, context: &Context) -> Result<Search> {
        let mut search = Search::default();
        search.owner = context.address(self.owner.as_deref())?;
        search.buyer = context.address(self.buyer.as_deref())?;
        search.attester = context.address(self.attester.as_deref())?;
        search.include_delisted = self.all;
        search.measures.clone_from(&self.metric);
        search.min_coverage = self.min_coverage;
        search.purpose = self.purpose;
        search.min_quality = self.min_quality;
        search.min_budget = self.min_budget;
        search.max_price = self.max_price;
        search.sort = match self.sort {
            Sort::Listing => SortKey::Listing,
            Sort::Price => SortKey::Price,
            Sort::Quality => SortKey::Quality,
            Sort::Budget => SortKey::Budget,
            Sort::Metrics => SortKey::Metrics,
            Sort::Purposes => SortKey::Purposes,
        };
        Ok(search)
    }
}
