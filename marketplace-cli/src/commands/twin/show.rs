//! `twin show`.

use anyhow::Result;
use serde_json::{Value, json};
use twinmarket_protocol::{Coded, Metric, Window};
use twinmarket_twin::{Condition, QualityPart, Timeline, Twin};
use twinmarket_vault::Vault;

use super::{
    risk,
    sparkline::{mean, sparkline},
};
use crate::shell::Output;

pub fn show(vault: &Vault) -> Result<Output> {
    let timeline = &Twin::new(vault.clone()).timeline()?;
    let (conditions, notes) = (timeline.conditions(), timeline.notes().len());
    let mut json = json!({
        "days": timeline.days().len(), "from": null, "to": null, "metrics": [], "quality": null,
        "conditions": conditions, "notes": notes,
    });
    let mut paragraphs = Vec::new();

    if let Some((span, year)) = timeline.span().zip(timeline.last_year()) {
        let metrics = Output::table(
            Metric::ALL.iter().map(|&metric| coverage(timeline, metric, span)).collect(),
            &[
                ("", "metric"),
                ("DAYS", "days"),
                ("LOW", "low"),
                ("MEAN", "mean"),
                ("HIGH", "high"),
                ("TREND", "sparkline"),
            ],
            "",
        );
        let (score, parts) = (timeline.quality(year), timeline.quality_parts(year));
        (json["from"], json["to"], json["metrics"]) =
            (json!(span.first()), json!(span.last()), metrics.json);
        json["quality"] =
            json!({ "score": score, "from": year.first(), "to": year.last(), "reasons": parts });

        let reasons: String = parts.iter().map(|part| reason(part, year)).collect();
        paragraphs.push(format!(
            "Data on {} of the {} days from {span}.",
            timeline.days().len(),
            span.day_count()
        ));
        paragraphs.push(metrics.text);
        paragraphs.push(format!(
            "Quality {} of 100 for {year}, the sum of these rounded down to a 5:{reasons}",
            score.score()
        ));
    } else {
        paragraphs.push("No daily values yet. `twinmarket twin import FILE` adds some.".to_owned());
    }
    let risk = risk::summary(vault, timeline)?;
    json["risk"] = risk.json;
    paragraphs.push(risk.text);
    let listed: String = conditions.iter().map(condition).collect();
    paragraphs.push(format!("Conditions: {}{listed}\nNotes: {notes}", conditions.len()));
    Ok(Output::new(json, paragraphs.join("\n\n")))
}

fn coverage(timeline: &Timeline, metric: Metric, span: Window) -> Value {
    let series: Vec<Option<i32>> = span.days().map(|day| timeline.value(metric, day)).collect();
    let values = || series.iter().flatten();
    let dates = || timeline.days().filter(|day| day.get(metric).is_some()).map(|day| day.date());
    json!({
        "metric": metric,
        "days": values().count(),
        "from": dates().next(),
        "to": dates().next_back(),
        "low": values().min(),
        "mean": mean(&series).map(f64::round),
        "high": values().max(),
        "sparkline": values().next().map(|_| sparkline(&series)),
    })
}

fn reason(part: &QualityPart, year: Window) -> String {
    let metrics: Vec<&str> = part.metrics.iter().map(|metric| metric.name()).collect();
    let (days, all) = (part.days, year.day_count());
    format!(
        "\n  {:>4.1} of {:>2}  {} on {days} of {all} days",
        part.points,
        part.most,
        metrics.join(" or ")
    )
}

fn condition(condition: &Condition) -> String {
    let name = condition.display.as_deref().or(condition.code.as_deref()).unwrap_or("unnamed");
    let since = condition.onset.as_ref().map(|onset| format!("since {onset}"));
    let facts: Vec<String> = [condition.severity.clone(), condition.status.clone(), since]
        .into_iter()
        .flatten()
        .collect();
    if facts.is_empty() {
        format!("\n  {name}")
    } else {
        format!("\n  {name} ({})", facts.join(", "))
    }
}
