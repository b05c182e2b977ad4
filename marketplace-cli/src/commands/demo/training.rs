//! The demo's second story: a model trained across sites, and its answer bought.

use std::{ffi::OsString, path::PathBuf};

use anyhow::Result;
use clap::Args;
use serde_json::Value;

use super::{Stage, sample};
use crate::shell::plain;

#[derive(Args)]
pub struct Survey {
    /// A table of people to train on, as for `federation simulate` [default: a made-up survey]
    #[arg(long, value_name = "CSV")]
    survey: Option<PathBuf>,
    /// The survey's column that says which site a person is at
    #[arg(long, value_name = "COLUMN", default_value = "stratum", requires = "survey")]
    site: String,
    /// The survey's column with each person's outcome
    #[arg(long, value_name = "COLUMN", default_value = "phq9_ge10", requires = "survey")]
    label: String,
}

impl Survey {
    pub async fn train(self, stage: &Stage) -> Result<Value> {
        let source = if self.survey.is_some() { "the survey" } else { "a made-up survey" };
        let table =
            self.survey.map_or_else(|| stage.write("survey.csv", sample::write_survey), Ok)?;
        let more: [OsString; 4] = [
            format!("--site={}", self.site).into(),
            format!("--label={}", self.label).into(),
            "--".into(),
            table.into(),
        ];
        let model =
            stage.run_with("sites", "federation simulate --epsilon 2 --rounds 8", &more).await?;
        let [people, sites, rounds, epsilon] =
            ["people", "sites", "rounds", "epsilon"].map(|field| plain(&model[field]));
        stage.tell(
            "sites",
            format!(
                "train a risk model on {source}: {people} people at {sites} sites, in {rounds} rounds.\n\
                 Two aggregators see only shares and add noise. Each person spends ε = {epsilon}."
            ),
        )?;
        Ok(model)
    }
}

pub async fn sell_band(stage: &Stage) -> Result<Value> {
    stage
        .run("owner", "consent grant 1 --to insurer --models 1 --max-epsilon 2 --purpose actuarial")
        .await?;
    stage
        .tell("owner", "lets the insurer ask that model for a band: low, medium or high.".into())?;

    stage
        .run("insurer", "offer make 1 --model 1 --detail band --epsilon 2 --purpose actuarial")
        .await?;
    stage.relay().await?;
    stage.run("insurer", "offer collect 2").await?;
    stage.relay().await?;
    let sale = stage.run("insurer", "offer collect 2").await?;
    let (band, accuracy) = (plain(&sale["answer"]["band"]), sale["answer"]["accuracy"].as_f64());
    stage.tell(
        "insurer",
        format!(
            "buys it the same way, with a proof of the inference: {band}.\n\
             The true band is reported {:.0} times in 100, and it is no diagnosis.",
            accuracy.unwrap_or_default() * 100.0
        ),
    )?;
    Ok(sale)
}
