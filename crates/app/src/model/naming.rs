//! Saying what the models of an order, a grant or a listing predict.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
};

use serde::Serialize;
use twinmarket_protocol::{ModelId, Query};

use super::Prediction;
use crate::{App, order::OrderInfo};

/// What some models predict. It prints as a sentence for each, every one after a line break.
#[derive(Debug, Default, Serialize)]
pub struct Predictions(BTreeMap<ModelId, Prediction>);

impl App {
    /// What a model predicts. One that cannot be looked up is unknown, and stops nothing.
    pub async fn prediction(&self, id: ModelId) -> Prediction {
        self.predictions([id]).await.0.remove(&id).unwrap_or_default()
    }

    /// The same for several, each of which is looked up once.
    pub async fn predictions(&self, models: impl IntoIterator<Item = ModelId>) -> Predictions {
        let models: BTreeSet<ModelId> = models.into_iter().collect();
        let board = if models.is_empty() { None } else { self.board().await.ok() };
        let mut found = BTreeMap::new();
        for id in models {
            let prediction = match &board {
                Some(board) => board.model_prediction(id).await.unwrap_or_default(),
                None => Prediction::Unknown,
            };
            found.insert(id, prediction);
        }
        Predictions(found)
    }

    /// `None` unless `query` asks a model.
    pub(crate) async fn prediction_asked(&self, query: Query) -> Option<Prediction> {
        Some(self.prediction(query.model()?.model).await)
    }

    /// Fills in [`OrderInfo::predicts`].
    pub(crate) async fn name_outcomes<'a>(
        &self,
        orders: impl IntoIterator<Item = &'a mut OrderInfo>,
    ) {
        let of_models: Vec<_> = (orders.into_iter())
            .filter_map(|order| Some((order.record.offer.query.model()?.model, order)))
            .collect();
        let models: Vec<ModelId> = of_models.iter().map(|&(id, _)| id).collect();
        let predictions = self.predictions(models).await;
        for (id, order) in of_models {
            order.predicts = predictions.0.get(&id).cloned();
        }
    }
}

impl Predictions {
    /// Whether there is no model.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those of the orders that ask a model.
    pub fn of_orders<'a>(orders: impl IntoIterator<Item = &'a OrderInfo>) -> Self {
        let named = |order: &OrderInfo| {
            Some((order.record.offer.query.model()?.model, order.predicts.clone()?))
        };
        Self(orders.into_iter().filter_map(named).collect())
    }
}

impl fmt::Display for Predictions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(id, outcome)| write!(f, "\nModel {id} predicts {outcome}."))
    }
}
