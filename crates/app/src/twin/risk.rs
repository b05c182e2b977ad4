//! What the model that a twin follows makes of it.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use twinmarket_federation::{Risk, RiskModel};
use twinmarket_protocol::{Band, Day, Feature, ModelId, Window};
use twinmarket_twin::{Timeline, Twin};

use super::sparkline::sparkline;
use crate::App;

/// A model's answers about the twin, day by day.
#[derive(Serialize)]
#[non_exhaustive]
pub struct RiskHistory {
    pub model: ModelId,
    pub latest: Option<DayRisk>,
    pub timeline: Vec<DayRisk>,
    /// What must stand beside any risk that is shown to a person.
    pub caution: &'static str,
    /// The scores as one line of bars.
    #[serde(skip)]
    pub sparkline: Option<String>,
    /// What the model reads and the twin lacks. A typical value stands in for each.
    #[serde(skip)]
    pub missing: Vec<Feature>,
}

/// A model's answer on one day.
#[derive(Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct DayRisk {
    pub date: Day,
    /// From 0 to 1.
    pub score: f64,
    pub band: Band,
}

impl App {
    /// The twin's risk over time, or `None` if it follows no model.
    pub fn risk(&self) -> Result<Option<RiskHistory>> {
        let vault = self.twin_vault()?;
        let Some(model) = RiskModel::load(&vault)? else { return Ok(None) };
        Ok(Some(RiskHistory::of(&model, &Twin::new(vault).timeline()?)))
    }
}

impl RiskHistory {
    pub(super) fn of(model: &RiskModel, timeline: &Timeline) -> Self {
        let risks = model.timeline(timeline);
        let of_day = |it: &Risk| DayRisk {
            date: it.date,
            score: f64::from(it.score) / 100.0,
            band: it.band,
        };
        let lacks = |feature: &Feature| {
            timeline
                .last_year_of_features()
                .and_then(|year| timeline.feature(*feature, year))
                .is_none()
        };
        Self {
            model: model.id,
            latest: risks.last().map(of_day),
            timeline: risks.iter().map(of_day).collect(),
            caution: RiskModel::CAUTION,
            sparkline: trend(&risks),
            missing: model.model.shape().features().iter().copied().filter(lacks).collect(),
        }
    }
}

fn trend(risks: &[Risk]) -> Option<String> {
    let span = Window::new(risks.first()?.date, risks.last()?.date)?;
    let scores: BTreeMap<_, _> = risks.iter().map(|it| (it.date, i32::from(it.score))).collect();
    let series: Vec<Option<i32>> = span.days().map(|day| scores.get(&day).copied()).collect();
    Some(sparkline(&series))
}
