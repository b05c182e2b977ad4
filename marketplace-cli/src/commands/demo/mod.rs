//! `demo`: a sale, a cohort and a federation, played in a temporary home.

mod cohort;
mod sale;
mod sample;
mod stage;
mod training;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use serde::Serialize;
use twinmarket_app::{
    audit::{Report, Scope},
    buying::Purchase,
    cohort::CohortPurchase,
    federation::Simulated,
    listing::ListingDetail,
    protocol::Epsilon,
};

use self::{stage::Stage, training::Survey};
use crate::{context::Context, shell::Output};

/// Watch an insurer buy a month's active days, a cohort's table and a model's answer, and the audit of all.
/// It uses a temporary home and keeps nothing
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket demo
  twinmarket demo export.zip
  twinmarket demo --survey nhanes.csv --site stratum --label phq9_ge10")]
pub struct Demo {
    /// Health files to sell answers about [default: a made-up year]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    survey: Survey,
}

#[derive(Serialize)]
struct Story {
    listing: ListingDetail,
    sale: Purchase,
    refusal: &'static str,
    model: Simulated,
    risk: Purchase,
    cohort: CohortPurchase,
    audit: Report,
}

impl Demo {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let stage = Stage::new(context.shell)?;
        let (files, source) = if self.files.is_empty() {
            (
                vec![stage.write("export.xml", sample::write_export)?],
                "a made-up Apple Health export",
            )
        } else {
            (self.files, "the files")
        };

        sale::import(&stage, &files, source).await?;
        let listing = sale::open_for_business(&stage).await?;
        let grant = sale::consent(&stage, &listing.listing).await?;
        let sale = sale::sell(&stage, &listing.listing).await?;
        sale::tell_truth(&stage, &listing.listing)?;
        let refusal = sale::revoke(&stage, &listing.listing, &grant).await?.name();

        let epsilon: Epsilon = "2".parse()?;
        let cohort = cohort::buy(&stage, &listing.listing, epsilon).await?;
        let model = self.survey.train(&stage, epsilon).await?;
        let risk = training::sell_band(&stage, grant.listing, model.model.id, epsilon).await?;

        let audit = stage.anyone.verify(Scope::Everything).await?;
        ensure!(audit.ok, "The audit failed: {:?}", audit.faults);
        let Report { entries, rounds_recomputed: rounds, .. } = audit;
        stage.tell(
            "auditor",
            format!("replays the {entries} entries of the market's log, verifies both proofs again,\nand recomputes the model of each of the {rounds} rounds: all is in order."),
        )?;
        Output::new(Story { listing, sale, refusal, model, risk, cohort, audit }, "")
    }
}
