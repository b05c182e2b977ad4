//! `demo`: a sale, a federation and a cohort, made by running the other commands in a temporary home.

mod cohort;
mod sale;
mod sample;
mod stage;
mod training;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use self::{stage::Stage, training::Survey};
use crate::{context::Context, shell::Output};

/// Watch a private, proven sale, a model trained across sites and sold, a cohort purchase, and the audit of all.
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

        let days = sale::import(&stage, &files, source).await?;
        let listing = sale::open_for_business(&stage).await?;
        let sale = sale::sell(&stage).await?;
        sale::tell_truth(&stage, &days, &listing)?;
        let refusal = sale::revoke(&stage).await?;
        let model = self.survey.train(&stage).await?;
        let risk = training::sell_band(&stage).await?;

        let cohort = cohort::buy(&stage, &listing).await?;
        let audit = stage.run("auditor", "audit verify").await?;
        let (entries, rounds) = (&audit["entries"], &audit["rounds_recomputed"]);
        stage.tell(
            "auditor",
            format!("replays the {entries} entries of the market's log, verifies both proofs again,\nand recomputes the model of each of the {rounds} rounds: all is in order."),
        )?;
        let result = json!({
            "listing": listing, "sale": sale, "refusal": refusal.name(), "model": model, "risk": risk, "cohort": cohort, "audit": audit,
        });
        Ok(Output::new(result, ""))
    }
}
