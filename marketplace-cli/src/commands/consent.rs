//! `consent`.

use std::time::Duration;

use anyhow::Result;
use clap::{ArgGroup, Args, Subcommand};
use twinmarket_app::{
    consent::{ANYONE, Consent, GrantInfo, GrantState},
    protocol::{
        Coded, Epsilon, Feature, GrantId, ListingId, Measure, ModelId, Purpose, QueryKind, Set,
    },
};

use crate::{context::Context, parse, shell::Output};

const COLUMNS: &[(&str, &str)] = &[
    ("GRANT", "grant"),
    ("LISTING", "listing"),
    ("STATE", "state"),
    ("TO", "to"),
    ("METRICS", "metrics"),
    ("MODELS", "models"),
    ("PURPOSES", "purposes"),
    ("MAX ε", "max_epsilon"),
    ("SALES", "sales"),
    ("EXPIRES", "expires"),
];

#[derive(Subcommand)]
pub enum Command {
    Grant(GrantArgs),
    /// Withdraw a grant for good. The relayer declines each order whose key it has not yet sent
    #[command(after_help = "Example:\n  twinmarket consent revoke 1")]
    Revoke {
        grant: GrantId,
    },
    /// Show the grants on a listing, or on all of yours
    #[command(
        after_help = "Examples:\n  twinmarket consent list\n  twinmarket consent list 1 --json"
    )]
    List {
        listing: Option<ListingId>,
    },
}

/// Let a buyer, or anyone, order answers from a listing
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket consent grant 1 --to anyone --metrics steps,mood --purpose research
  twinmarket consent grant 1 --to insurer --metrics steps --purpose actuarial --max-sales 3 --expires-in 30d
  twinmarket consent grant 1 --to insurer --metrics steps --kinds aggregates --purpose actuarial
  twinmarket consent grant 1 --to insurer --models 1 --features steps,heart_rate,sleep_minutes,age,sex --purpose research")]
#[command(group = ArgGroup::new("reader").args(["models", "aggregators"]).multiple(true))]
pub struct GrantArgs {
    listing: ListingId,
    /// `anyone`, or a buyer's address or account name
    #[arg(long, value_name = "WHO")]
    to: String,
    #[arg(long, help = any_metric(), required_unless_present = "models", value_delimiter = ',', value_name = "LIST")]
    metrics: Vec<Measure>,
    /// The registered models that may be run on you, at most 16
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    models: Vec<ModelId>,
    /// What models may read (the first six metrics, age, sex, incident), and what a cohort's table
    /// may group by (age, sex). With no models or kinds, it grants the kind `table` [default: what those models read]
    #[arg(long, requires = "reader", value_delimiter = ',', value_name = "LIST")]
    features: Vec<Feature>,
    /// Any of research, public-health, actuarial, underwriting
    #[arg(long, required = true, value_delimiter = ',', value_name = "LIST")]
    purpose: Vec<Purpose>,
    /// Let your relayer enrol you in cohorts that these two sum. Together they could read your value
    #[arg(
        long,
        requires = "metrics",
        conflicts_with = "needs_approval",
        value_delimiter = ',',
        value_name = "WHO,WHO"
    )]
    aggregators: Vec<String>,
    /// Any of mean, sum, count, clamp, threshold, points (or `aggregates` for those six), band, score,
    /// cohort, table [default: the first three for metrics, band for models, cohort alone with --aggregators]
    #[arg(long, value_delimiter = ',', value_name = "LIST", value_parser = kinds)]
    kinds: Vec<Set<QueryKind>>,
    /// The largest ε of one answer
    #[arg(long, value_name = "EPSILON", default_value_t = Consent::DEFAULT_MAX_EPSILON, allow_negative_numbers = true)]
    max_epsilon: Epsilon,
    /// The most answers that may be sold
    #[arg(long, value_name = "N", default_value_t = Consent::DEFAULT_MAX_SALES, value_parser = clap::value_parser!(u32).range(1..))]
    max_sales: u32,
    /// How long the grant holds
    #[arg(long, value_name = "TIME", default_value = parse::in_days(Consent::DEFAULT_LIFETIME), value_parser = parse::duration)]
    expires_in: Duration,
    /// Hold each offer until you run `offer approve`
    #[arg(long)]
    needs_approval: bool,
    /// Only for buyers whose name the operator has registered
    #[arg(long)]
    registered_only: bool,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        match self {
            Self::Grant(args) => show(app.grant(args.read(context)?).await?),
            Self::Revoke { grant } => show(app.revoke(grant).await?),
            Self::List { listing } => {
                let grants = app.grants(listing).await?;
                let models = app.predictions(grants.iter().flat_map(|it| it.models.clone())).await;
                Ok(Output::table(grants, COLUMNS, "No grants.")?.followed_by(&models.to_string()))
            }
        }
    }
}

impl GrantArgs {
    fn read(self, context: &Context) -> Result<Consent> {
        let buyer = context.address(Some(self.to.as_str()).filter(|to| *to != ANYONE))?;
        let mut consent = Consent::new(self.listing, buyer, self.purpose);
        consent.metrics = self.metrics;
        consent.models = self.models;
        consent.features = self.features;
        if !self.aggregators.is_empty() {
            consent.aggregators = Some(context.aggregators(&self.aggregators)?);
        }
        consent.kinds = self.kinds.into_iter().flat_map(Set::iter).collect();
        consent.max_epsilon = self.max_epsilon;
        consent.max_sales = self.max_sales;
        consent.lifetime = self.expires_in;
        consent.needs_approval = self.needs_approval;
        consent.registered_only = self.registered_only;
        Ok(consent)
    }
}

fn any_metric() -> String {
    format!("Any of {}", Set::from_iter(Measure::ALL.iter().copied()))
}

fn kinds(name: &str) -> Result<Set<QueryKind>, String> {
    if name.trim().eq_ignore_ascii_case("aggregates") {
        return Ok(Set::from_iter(Consent::AGGREGATES));
    }
    name.parse().map(|kind| Set::from_iter([kind])).map_err(|hint| format!("{hint}, aggregates"))
}

fn show(info: GrantInfo) -> Result<Output> {
    let id = info.grant;
    let text = if info.state == GrantState::Revoked {
        format!("Grant {id} is revoked. No further offer can be made or confirmed under it.")
    } else {
        format!("Grant {id} on listing {}: {}.{}", info.listing, info.terms, info.predicts)
    };
    Output::new(info, text)
}
