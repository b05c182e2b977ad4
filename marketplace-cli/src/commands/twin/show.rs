//! `twin show`.

use anyhow::Result;
use twinmarket_app::{
    protocol::{Coded, Day, Window},
    twin::{Condition, QualityPart, Summary},
};

use super::risk;
use crate::shell::{Output, table};

const COLUMNS: &[(&str, &str)] = &[
    ("", "metric"),
    ("DAYS", "days"),
    ("LOW", "low"),
    ("MEAN", "mean"),
    ("HIGH", "high"),
    ("UNIT", "unit"),
    ("TREND", "sparkline"),
];

pub fn show(twin: Summary) -> Result<Output> {
    let window = |from: Option<Day>, to: Option<Day>| Window::new(from?, to?);
    let mut paragraphs = Vec::new();
    if let Some(span) = window(twin.from, twin.to)
        && let Some(quality) = &twin.quality
        && let Some(year) = Window::new(quality.from, quality.to)
    {
        let reasons: String = quality.reasons.iter().map(|part| reason(part, year)).collect();
        paragraphs.extend([
            format!("Data on {} of the {} days from {span}.", twin.days, span.day_count()),
            table(&serde_json::to_value(&twin.metrics)?, COLUMNS, ""),
            format!(
                "Quality {} of 100 for {year}, the sum of these rounded down to a 5:{reasons}",
                quality.score.score()
            ),
        ]);
    } else {
        paragraphs.push("No daily values yet. `twinmarket twin import FILE` adds some.".to_owned());
    }
    paragraphs.push(risk::summary(twin.risk.as_ref()));
    let listed: String = twin.conditions.iter().map(condition).collect();
    paragraphs.push(format!(
        "Conditions: {}{listed}\nNotes: {}",
        twin.conditions.len(),
        twin.notes
    ));
    Output::new(twin, paragraphs.join("\n\n"))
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
