//! A twin as one training example, and a model's view of it over time.

use codec::Encode;
use twinmarket_model::{Example, Model, Shape};
use twinmarket_protocol::{Band, Day, Feature, Metric, ModelId};
use twinmarket_twin::{DayRecord, Timeline};
use twinmarket_vault::Vault;

use crate::{Error, Outcome, Prediction};

const FILE: &str = "model";
/// A model's hash, and the words for what it predicts.
const PREDICTION_FILE: &str = "model-prediction";
const FORMAT_VERSION: u16 = 1;
/// The usual cut-off of the PHQ-9 for moderate depression.
const MODERATE_PHQ9: i32 = 10;

/// The features as a snapshot that ends on `day` would hold them.
fn features_on(timeline: &Timeline, day: Day) -> impl Fn(Feature) -> Option<f64> {
    move |feature| timeline.feature(feature, Timeline::year_to(day)?).map(f64::from)
}

/// The twin as it was on the last day for which its outcome is known; `None` if there is none.
pub fn example_of(timeline: &Timeline, shape: &Shape, outcome: Outcome) -> Option<Example> {
    let (day, label) = match outcome {
        Outcome::Phq9 => {
            let mut days = timeline.days().rev();
            days.find_map(|day| Some((day.date(), day.get(Metric::Phq9)? >= MODERATE_PHQ9)))?
        }
        Outcome::Incident => {
            let year = timeline.last_year_of_features()?;
            (year.last(), timeline.feature(Feature::Incident, year)? == 1)
        }
    };
    Some(Example::new(shape, features_on(timeline, day), label))
}

/// A model's answer on one day.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Risk {
    /// The day.
    pub date: Day,
    /// The score, in hundredths.
    pub score: u8,
    /// Its band.
    pub band: Band,
}

/// The model that a twin follows.
pub struct RiskModel {
    /// Its number in the registry that it came from.
    pub id: ModelId,
    /// The model.
    pub model: Model,
}

impl RiskModel {
    /// What must stand beside any risk shown to a person.
    pub const CAUTION: &str = "This is no diagnosis. It is a weak statistical association, and not \
        a clinical tool. If you are worried about how you feel, talk to a clinician.";

    /// The twin's model, if it has one.
    pub fn load(twin_vault: &Vault) -> Result<Option<Self>, Error> {
        let stored: Option<(ModelId, Vec<u8>)> = twin_vault.decoded(FILE, FORMAT_VERSION)?;
        let Some((id, bytes)) = stored else { return Ok(None) };
        Ok(Some(Self { id, model: Model::from_bytes(&bytes)? }))
    }

    /// Makes this the twin's model.
    pub fn keep(&self, twin_vault: &Vault) -> Result<(), Error> {
        Ok(twin_vault.write(FILE, FORMAT_VERSION, &(self.id, self.model.to_bytes()).encode())?)
    }

    /// Leaves the twin with no model.
    pub fn forget(twin_vault: &Vault) -> Result<(), Error> {
        twin_vault.remove(PREDICTION_FILE)?;
        Ok(twin_vault.remove(FILE)?)
    }

    /// What it predicts, if that was kept with it.
    #[doc(hidden)]
    pub fn prediction(&self, twin_vault: &Vault) -> Result<Prediction, Error> {
        let stored: Option<([u8; 32], String)> =
            twin_vault.decoded(PREDICTION_FILE, FORMAT_VERSION)?;
        let own = stored.filter(|(hash, _)| *hash == self.model.hash());
        Ok(own.map(|(_, words)| Prediction::Named(words)).unwrap_or_default())
    }

    /// Keeps what it predicts, so that showing a risk needs no chain.
    #[doc(hidden)]
    pub fn keep_prediction(
        &self,
        twin_vault: &Vault,
        prediction: &Prediction,
    ) -> Result<(), Error> {
        if *prediction == Prediction::Unknown {
            return Ok(());
        }
        let stored = (self.model.hash(), prediction.to_string());
        Ok(twin_vault.write(PREDICTION_FILE, FORMAT_VERSION, &stored.encode())?)
    }

    /// The risk on each day that has data and any of the model's features. It is worked out from
    /// the twin as it is, so it is never stale.
    pub fn timeline(&self, timeline: &Timeline) -> Vec<Risk> {
        let risk_on = |date: Day| {
            let value = features_on(timeline, date);
            self.model.shape().features().iter().find_map(|&feature| value(feature))?;
            let score = (self.model.score(value) * 100.0).round() as u8;
            Some(Risk { date, score, band: self.model.cutoffs().band(score) })
        };
        timeline
            .days()
            .filter(DayRecord::has_features)
            .filter_map(|day| risk_on(day.date()))
            .collect()
    }
}
