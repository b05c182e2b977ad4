//! `twin risk`, and the part of `twin show` about risk.

use anyhow::{Context as _, Result};
use serde::Serialize;
use twinmarket_app::{
    model::Prediction,
    twin::{DayRisk, RiskHistory},
};

use crate::{context::Context, shell::Output};

const NO_MODEL: &str = "The twin follows no risk model. `twinmarket model use ID` gives it one.";

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    risk: &'a DayRisk,
    predicts: &'a Prediction,
}

pub async fn days(context: &Context) -> Result<Output> {
    context.app.recall_prediction().await?;
    let risk = context.app.risk()?.context(NO_MODEL)?;
    context.shell.say(risk.caution);
    let RiskHistory { model, predicts, timeline, .. } = &risk;
    let rows: Vec<_> = timeline.iter().map(|risk| Row { risk, predicts }).collect();
    let table = Output::table(
        rows,
        &[("DATE", "date"), ("SCORE", "score"), ("BAND", "band")],
        "The twin has nothing that the model reads.",
    )?;
    Ok(table.followed_by(&format!("\n\nModel {model} predicts {predicts}.")))
}

pub fn summary(risk: Option<&RiskHistory>) -> String {
    let Some(RiskHistory { model, predicts, timeline, sparkline, missing, caution, .. }) = risk
    else {
        return NO_MODEL.to_owned();
    };
    let (Some(first), Some(latest), Some(bars)) = (timeline.first(), timeline.last(), sparkline)
    else {
        return format!("The twin has nothing that model {model} reads. It predicts {predicts}.");
    };
    let scores = || timeline.iter().map(|day| day.score);
    let (low, high) = (scores().fold(1.0, f64::min), scores().fold(0.0, f64::max));
    let mut text = format!(
        "Risk by model {model}, of {predicts}: {} on {}, with a score of {:.2}.\n  {bars}  {low:.2} to {high:.2}, from {} to {}",
        latest.band, latest.date, latest.score, first.date, latest.date
    );
    if !missing.is_empty() {
        let names: Vec<String> = missing.iter().map(ToString::to_string).collect();
        text += &format!(
            "\n  A typical value stands in for what the twin lacks: {}.",
            names.join(", ")
        );
    }
    format!("{text}\n{caution}")
}
