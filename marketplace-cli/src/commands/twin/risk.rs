//! `twin risk`, and the part of `twin show` about risk.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};
use serde_json::{Value, json};
use twinmarket_federation::{Risk, RiskModel};
use twinmarket_protocol::Window;
use twinmarket_twin::{Timeline, Twin};
use twinmarket_vault::Vault;

use super::sparkline::sparkline;
use crate::{context::Context, shell::Output};

const NO_MODEL: &str = "The twin follows no risk model. `twinmarket model use ID` gives it one.";

fn score(risk: &Risk) -> f64 {
    f64::from(risk.score) / 100.0
}

fn describe(risk: &Risk) -> Value {
    json!({ "date": risk.date, "score": score(risk), "band": risk.band })
}

pub fn days(context: &Context) -> Result<Output> {
    let vault = context.twin_vault()?;
    let model = RiskModel::load(&vault)?.context(NO_MODEL)?;
    let risks = model.timeline(&Twin::new(vault).timeline()?);
    context.shell.say(RiskModel::CAUTION);
    Ok(Output::table(
        risks.iter().map(describe).collect(),
        &[("DATE", "date"), ("SCORE", "score"), ("BAND", "band")],
        "The twin has nothing that the model reads.",
    ))
}

pub fn summary(vault: &Vault, timeline: &Timeline) -> Result<Output> {
    let Some(model) = RiskModel::load(vault)? else {
        return Ok(Output::new(Value::Null, NO_MODEL));
    };
    let (id, risks, caution) = (model.id, model.timeline(timeline), RiskModel::CAUTION);
    let json = json!({
        "model": id,
        "latest": risks.last().map(describe),
        "timeline": risks.iter().map(describe).collect::<Value>(),
        "caution": caution,
    });
    let ends = risks.first().zip(risks.last());
    let Some((span, latest)) =
        ends.and_then(|(first, last)| Some((Window::new(first.date, last.date)?, last)))
    else {
        return Ok(Output::new(json, format!("The twin has nothing that model {id} reads.")));
    };

    let scores: BTreeMap<_, _> =
        risks.iter().map(|risk| (risk.date, i32::from(risk.score))).collect();
    let series: Vec<Option<i32>> = span.days().map(|day| scores.get(&day).copied()).collect();
    let (low, high) =
        risks.iter().map(score).fold((1.0, 0.0), |(low, high), it| (it.min(low), it.max(high)));
    let mut text = format!(
        "Risk by model {id}: {} on {}, with a score of {:.2}.\n  {}  {low:.2} to {high:.2}, from {span}",
        latest.band,
        latest.date,
        score(latest),
        sparkline(&series)
    );
    let lacks = |feature: &&_| {
        timeline.last_year().and_then(|year| timeline.feature(**feature, year)).is_none()
    };
    let missing: Vec<String> =
        model.model.shape().features().iter().filter(lacks).map(ToString::to_string).collect();
    if !missing.is_empty() {
        text += &format!(
            "\n  A typical value stands in for what the twin lacks: {}.",
            missing.join(", ")
        );
    }
    Ok(Output::new(json, format!("{text}\n{caution}")))
}
