//! What the model that a twin follows makes of it.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::Serialize;
use twinmarket_federation::{Prediction, Risk, RiskModel};
use twinmarket_protocol::{Band, Day, Feature, ModelId, Window};
use twinmarket_twin::{Timeline, Twin};
use twinmarket_vault::Vault;

use super::sparkline::sparkline;
use crate::App;

/// A model's answers about the twin, day by day.
#[derive(Serialize)]
#[non_exhaustive]
pub struct RiskHistory {
    pub model: ModelId,
    pub predicts: Prediction,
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
        Ok(Some(RiskHistory::of(&model, &Twin::new(vault.clone()).timeline()?, &vault)?))
    }

    /// Looks up what the twin's model predicts, if the twin does not hold that: release 0.1.0 and
    /// backups keep only the model. Without the chain it stays unknown, and there is a warning.
    pub async fn recall_prediction(&self) -> Result<()> {
        let vault = self.twin_vault()?;
        let Some(followed) = RiskModel::load(&vault)? else { return Ok(()) };
        if followed.prediction(&vault)? != Prediction::Unknown {
            return Ok(());
        }
        let look_up = async {
            let board = self.board().await?;
            let registered = board.contract().view().await?.model(followed.id).await?;
            ensure!(registered.hash == followed.model.hash(), "It is from another market.");
            Ok(board.model_prediction(followed.id).await?)
        };
        match look_up.await {
            Ok(prediction) => followed.keep_prediction(&vault, &prediction)?,
            Err(error) => self.warn(format_args!("cannot tell what the model predicts. {error}")),
        }
        Ok(())
    }
}

impl RiskHistory {
    pub(super) fn of(model: &RiskModel, timeline: &Timeline, vault: &Vault) -> Result<Self> {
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
        Ok(Self {
            model: model.id,
            predicts: model.prediction(vault)?,
            latest: risks.last().map(of_day),
            timeline: risks.iter().map(of_day).collect(),
            caution: RiskModel::CAUTION,
            sparkline: trend(&risks),
            missing: model.model.shape().features().iter().copied().filter(lacks).collect(),
        })
    }
}

fn trend(risks: &[Risk]) -> Option<String> {
    let span = Window::new(risks.first()?.date, risks.last()?.date)?;
    let scores: BTreeMap<_, _> = risks.iter().map(|it| (it.date, i32::from(it.score))).collect();
    let series: Vec<Option<i32>> = span.days().map(|day| scores.get(&day).copied()).collect();
    Some(sparkline(&series))
}
