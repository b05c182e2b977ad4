//! `twin risk`, and the part of `twin show` about risk.

use anyhow::{Context as _, Result};
use twinmarket_app::twin::RiskHistory;

use crate::{context::Context, shell::Output};

const NO_MODEL: &str = "The twin follows no risk model. `twinmarket model use ID` gives it one.";

pub fn days(context: &Context) -> Result<Output> {
    let risk = context.app.risk()?.context(NO_MODEL)?;
    context.shell.say(risk.caution);
    Output::table(
        risk.timeline,
        &[("DATE", "date"), ("SCORE", "score"), ("BAND", "band")],
        "The twin has nothing that the model reads.",
    )
}

pub fn summary(risk: Option<&RiskHistory>) -> String {
    let Some(RiskHistory { model, timeline, sparkline, missing, caution, .. }) = risk else {
        return NO_MODEL.to_owned();
    };
    let (Some(first), Some(latest), Some(bars)) = (timeline.first(), timeline.last(), sparkline)
    else {
        return format!("The twin has nothing that model {model} reads.");
    };
    let scores = || timeline.iter().map(|day| day.score);
    let (low, high) = (scores().fold(1.0, f64::min), scores().fold(0.0, f64::max));
    let mut text = format!(
        "Risk by model {model}: {} on {}, with a score of {:.2}.\n  {bars}  {low:.2} to {high:.2}, from {} to {}",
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
