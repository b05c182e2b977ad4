//! How well a model does on a site's own people. Nothing leaves the machine.

use anyhow::{Context as _, Result};
use serde::Serialize;
use twinmarket_model::{Example, Model, auc_with_interval};
use twinmarket_protocol::{Band, Coded, ModelId};

use crate::{App, federation::Table, model::Prediction};

/// A model's record on a table.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    pub model: ModelId,
    pub predicts: Prediction,
    /// How many have a label.
    pub people: usize,
    /// How many of them have the outcome.
    pub positives: usize,
    /// How many of them have every feature.
    pub complete: usize,
    /// On those who have every feature. 0.5 is chance.
    pub auc: Option<f64>,
    /// Its 95% interval, if there are two people of each class.
    pub interval: Option<[f64; 2]>,
    /// On all, with a typical value for each that is missing.
    pub auc_all_rows: f64,
    pub interval_all_rows: Option<[f64; 2]>,
    /// All the people, from the low band up.
    pub bands: Vec<BandRecord>,
}

/// The people whom a model puts in one band.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct BandRecord {
    pub band: Band,
    pub people: usize,
    /// How many of them have the outcome.
    pub positives: usize,
}

impl App {
    /// Scores the people in `table`, or only those that it holds out. It needs no account.
    pub async fn evaluate_model(&self, id: ModelId, table: &Table) -> Result<Evaluation> {
        let board = self.board().await?;
        let (_, model) = board.audited_model(id).await?;
        let predicts = board.model_prediction(id).await?;
        let data = self.read_table(table, model.shape(), &predicts)?;
        let people: Vec<Example> = match table.columns.held_out {
            Some(_) => data.held_out,
            None => data.sites.into_values().flatten().collect(),
        };
        let (auc_all_rows, interval_all_rows) = auc_with_interval(&model, &people)
            .context("Everyone has the same label, so the model has nobody to tell apart.")?;
        let complete: Vec<Example> = people.iter().filter(|it| it.is_complete()).cloned().collect();
        let (auc, interval) = auc_with_interval(&model, &complete).unzip();
        Ok(Evaluation {
            model: id,
            predicts,
            people: people.len(),
            positives: people.iter().filter(|it| it.label()).count(),
            complete: complete.len(),
            auc,
            interval: interval.flatten(),
            auc_all_rows,
            interval_all_rows,
            bands: bands(&model, &people),
        })
    }
}

fn bands(model: &Model, people: &[Example]) -> Vec<BandRecord> {
    let mut records: Vec<_> =
        Band::ALL.iter().map(|&band| BandRecord { band, people: 0, positives: 0 }).collect();
    for person in people {
        let score = (model.score(|feature| person.value(feature)) * 100.0).round() as u8;
        let record = &mut records[usize::from(model.cutoffs().band(score).code())];
        record.people += 1;
        record.positives += usize::from(person.label());
    }
    records
}
