//! What the twin holds, at a glance.

use anyhow::Result;
use serde::Serialize;
use twinmarket_federation::RiskModel;
use twinmarket_protocol::{Day, Measure, Quality, Window};
use twinmarket_twin::{Condition, QualityPart, Timeline, Twin};

use super::{
    RiskHistory,
    sparkline::{mean, sparkline},
};
use crate::App;

/// The twin's coverage, trends, conditions and risk.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many days have a value.
    pub days: usize,
    pub from: Option<Day>,
    pub to: Option<Day>,
    pub metrics: Vec<Coverage>,
    pub quality: Option<QualityInfo>,
    pub conditions: Vec<Condition>,
    /// How many notes there are.
    pub notes: usize,
    /// `None` if the twin follows no model.
    pub risk: Option<RiskHistory>,
}

/// What the twin has of one metric.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Coverage {
    pub metric: Measure,
    pub unit: &'static str,
    pub days: usize,
    pub from: Option<Day>,
    pub to: Option<Day>,
    pub low: Option<i32>,
    pub mean: Option<f64>,
    pub high: Option<i32>,
    /// The trend over all the twin's days, as one line of bars.
    pub sparkline: Option<String>,
}

/// The quality that a snapshot of the twin's last year would have.
#[derive(Serialize)]
#[non_exhaustive]
pub struct QualityInfo {
    pub score: Quality,
    pub from: Day,
    pub to: Day,
    pub reasons: Vec<QualityPart>,
}

impl App {
    /// What the twin holds, at a glance.
    pub fn twin_summary(&self) -> Result<Summary> {
        let vault = self.twin_vault()?;
        let timeline = Twin::new(vault.clone()).timeline()?;
        let span = timeline.span();
        let all_metrics = |span| {
            timeline.shown().into_iter().map(|metric| coverage(&timeline, metric, span)).collect()
        };
        Ok(Summary {
            days: timeline.days().len(),
            from: span.map(Window::first),
            to: span.map(Window::last),
            metrics: span.map(all_metrics).unwrap_or_default(),
            quality: timeline.last_year().map(|year| QualityInfo {
                score: timeline.quality(year),
                from: year.first(),
                to: year.last(),
                reasons: timeline.quality_parts(year),
            }),
            conditions: timeline.conditions().to_vec(),
            notes: timeline.notes().len(),
            risk: RiskModel::load(&vault)?
                .map(|model| RiskHistory::of(&model, &timeline, &vault))
                .transpose()?,
        })
    }
}

fn coverage(timeline: &Timeline, metric: Measure, span: Window) -> Coverage {
    let series: Vec<Option<i32>> = span.days().map(|day| timeline.measured(metric, day)).collect();
    let values = || series.iter().flatten().copied();
    let dates =
        || timeline.days().filter(|day| day.measured(metric).is_some()).map(|day| day.date());
    Coverage {
        metric,
        unit: metric.unit(),
        days: values().count(),
        from: dates().next(),
        to: dates().next_back(),
        low: values().min(),
        mean: mean(&series).map(f64::round),
        high: values().max(),
        sparkline: values().next().map(|_| sparkline(&series)),
    }
}
