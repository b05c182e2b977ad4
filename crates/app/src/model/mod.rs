//! The registry of trained models.

mod evaluation;
mod naming;

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
pub use twinmarket_federation::Prediction;
use twinmarket_federation::{Board, RiskModel, epsilon_after};
pub use twinmarket_model::ExportFormat;
use twinmarket_node_client::FederationsView;
use twinmarket_protocol::{Address, Budget, Feature, FederationId, ModelId, Scalar};

pub use self::{
    evaluation::{BandRecord, Evaluation},
    naming::Predictions,
};
use crate::App;

/// A finished model, as the registry has it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ModelInfo {
    #[serde(rename = "model")]
    pub id: ModelId,
    pub federation: FederationId,
    pub coordinator: Address,
    pub hash: String,
    /// By its federation's plan. Nobody can check what the sites' labels meant.
    pub predicts: Prediction,
    /// Empty if it was trained elsewhere. With a `network`, they are in the order of its inputs.
    pub features: Vec<Feature>,
    pub rounds: u32,
    /// What its training cost each person; `None` if it had no privacy guarantee.
    pub epsilon: Option<Budget>,
    pub delta: Option<f64>,
    /// Whether its answers can be sold.
    pub provable: bool,
    /// Known once the model is recomputed from its rounds.
    #[serde(flatten)]
    pub network: Option<Network>,
}

/// A model's size and cut-offs.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Network {
    /// How many hidden units it has.
    pub hidden: usize,
    /// The scores at which the medium and the high band begin.
    pub bands: [f64; 2],
}

/// The model that a twin follows.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Followed {
    pub model: Option<ModelId>,
    pub predicts: Prediction,
}

/// A model that was written to a file.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ExportedModel {
    pub model: ModelId,
    pub predicts: Prediction,
    pub format: String,
    pub file: String,
    /// Its inputs, in order.
    pub features: Vec<Feature>,
}

impl App {
    /// Every model in the registry. It needs no account.
    pub async fn models(&self) -> Result<Vec<ModelInfo>> {
        let board = self.board().await?;
        let view = board.contract().view().await?;
        let mut models = Vec::new();
        for id in (1..=view.totals().await?.models).map(ModelId) {
            models.push(ModelInfo::read(&board, &view, id).await?);
        }
        Ok(models)
    }

    /// A model, once it is recomputed from its rounds. It needs no account.
    pub async fn model(&self, id: ModelId) -> Result<ModelInfo> {
        let board = self.board().await?;
        let mut info = ModelInfo::read(&board, &board.contract().view().await?, id).await?;
        // Of a model that was trained elsewhere there is only the hash.
        if !info.features.is_empty() {
            let (_, model) = board.audited_model(id).await?;
            info.features = model.shape().features().to_vec();
            info.network = Some(Network {
                hidden: model.shape().hidden(),
                bands: model.cutoffs().hundredths().map(|it| f64::from(it) / 100.0),
            });
        }
        Ok(info)
    }

    /// Has the twin follow a model, so that [`Self::risk`] gives its answers, or follow none.
    /// Nothing is sent.
    pub async fn follow_model(&self, id: Option<ModelId>) -> Result<Followed> {
        let Some(id) = id else {
            RiskModel::forget(&self.twin_vault()?)?;
            return Ok(Followed { model: None, predicts: Prediction::Unknown });
        };
        let board = self.board().await?;
        let followed = RiskModel { id, model: board.audited_model(id).await?.1 };
        let predicts = board.model_prediction(id).await?;
        let vault = self.twin_vault()?;
        followed.keep(&vault)?;
        followed.keep_prediction(&vault, &predicts)?;
        Ok(Followed { model: Some(id), predicts })
    }

    /// Writes a model out for a phone or another program. It needs no account.
    pub async fn export_model(
        &self,
        id: ModelId,
        format: ExportFormat,
        out: &Path,
    ) -> Result<ExportedModel> {
        let board = self.board().await?;
        let (_, model) = board.audited_model(id).await?;
        let predicts = board.model_prediction(id).await?;
        let bytes = model.export_predicting(format, &predicts.to_string())?;
        Ok(ExportedModel {
            model: id,
            format: format.to_string(),
            file: self.write_file(out, &bytes)?.file,
            predicts,
            features: model.shape().features().to_vec(),
        })
    }
}

impl ModelInfo {
    pub(crate) async fn read(board: &Board, view: &FederationsView, id: ModelId) -> Result<Self> {
        let entry = view.model(id).await?;
        let federation = view.federation(entry.federation).await?;
        let guarantee = federation.plan.guarantee;
        Ok(Self {
            id,
            federation: entry.federation,
            coordinator: federation.coordinator,
            hash: hex::encode(entry.hash),
            predicts: board.prediction(entry.federation, &federation.plan).await,
            features: entry.terms.features.iter().collect(),
            rounds: federation.completed,
            epsilon: guarantee.map(|promise| epsilon_after(&promise, federation.released)),
            delta: guarantee.map(|promise| promise.delta()),
            provable: entry.terms.commitment != Scalar::ZERO,
            network: None,
        })
    }
}
