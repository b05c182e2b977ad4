//! Models' files, and their entries in the registry.

use twinmarket_mailbox::Mailbox;
use twinmarket_model::Model;
use twinmarket_node_client::FederationsView;
use twinmarket_proofs::Weights;
use twinmarket_protocol::{
    FederationId, ModelId, ModelTerms, Refusal, RegisteredModel, Scalar, federation::Plan,
};

use crate::{Board, Error, Fault, Prediction};

const PLACE: &str = "models";
const LONGEST: u64 = 1 << 20;

/// A registered model, once its file is seen to be what the registry says of it. The contract
/// takes the coordinator's word for that, so everyone who uses a model checks.
pub async fn fetch_model(
    view: &FederationsView,
    mailbox: &Mailbox,
    id: ModelId,
) -> Result<(RegisteredModel, Model), Error> {
    fetch(view, mailbox, id).await.map(|fetched| (fetched.entry, fetched.model))
}

/// A model that is what the registry says of it.
struct Fetched {
    entry: RegisteredModel,
    model: Model,
    /// `None` if the circuit cannot run it.
    weights: Option<Weights>,
}

async fn fetch(view: &FederationsView, mailbox: &Mailbox, id: ModelId) -> Result<Fetched, Error> {
    let entry = view.model(id).await?;
    if entry.terms.features.is_empty() {
        return Err(Error::ModelElsewhere(id));
    }
    let model = read_model(mailbox, entry.hash).await?;
    let model = model.ok_or(Fault::ModelMissing.of(entry.federation))?;
    let weights = Weights::of(&model).ok();
    if terms_with(&model, weights.as_ref()) != entry.terms {
        return Err(Fault::WrongTerms.of(entry.federation));
    }
    Ok(Fetched { entry, model, weights })
}

/// A model as the circuit runs it.
pub fn provable(model: &Model) -> Result<Weights, Error> {
    Ok(Weights::of(model).map_err(|_| Refusal::ModelNotProvable)?)
}

pub(crate) fn terms_of(model: &Model) -> ModelTerms {
    terms_with(model, Weights::of(model).ok().as_ref())
}

fn terms_with(model: &Model, weights: Option<&Weights>) -> ModelTerms {
    let unprovable = ModelTerms { features: model.shape().feature_set(), commitment: Scalar::ZERO };
    weights.map_or(unprovable, Weights::terms)
}

pub(crate) async fn read_model(mailbox: &Mailbox, hash: [u8; 32]) -> Result<Option<Model>, Error> {
    Ok(mailbox.get(PLACE, hash, LONGEST).await?.and_then(|bytes| Model::from_bytes(&bytes).ok()))
}

impl Board {
    /// A registered model, once it is also seen to follow from its federation's rounds.
    pub async fn audited_model(&self, id: ModelId) -> Result<(RegisteredModel, Model), Error> {
        let (entry, model) = fetch_model(&self.contract.view().await?, &self.mailbox, id).await?;
        self.verify_rounds(&self.records().await?, entry.federation).await?;
        Ok((entry, model))
    }

    /// What a federation's model predicts. Settings that cannot be had make that unknown, so that
    /// they keep nothing else from being shown.
    #[doc(hidden)]
    pub async fn prediction(&self, id: FederationId, plan: &Plan) -> Prediction {
        self.settings(id, plan).await.map(|settings| settings.prediction()).unwrap_or_default()
    }

    /// What a registered model predicts.
    pub async fn model_prediction(&self, id: ModelId) -> Result<Prediction, Error> {
        let view = self.contract.view().await?;
        let federation = view.model(id).await?.federation;
        Ok(self.prediction(federation, &view.federation(federation).await?.plan).await)
    }

    /// As [`fetch_model`] and then [`provable`], with `None` if the circuit cannot run the model.
    #[doc(hidden)]
    pub async fn weights(&self, id: ModelId) -> Result<Option<Weights>, Error> {
        Ok(fetch(&self.contract.view().await?, &self.mailbox, id).await?.weights)
    }

    pub(crate) async fn publish_model(&self, model: &Model) -> Result<[u8; 32], Error> {
        Ok(self.mailbox.put(PLACE, model.to_bytes()).await?)
    }
}
