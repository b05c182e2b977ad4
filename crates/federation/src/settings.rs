//! The settings that a plan commits to: all that a party needs to train, aggregate or recompute.

use std::f64::consts::SQRT_2;

use alloy_primitives::keccak256;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use twinmarket_aggregation::Scheme;
use twinmarket_model::{Cutoffs, Example, Model, Shape, Training, UPDATE_NORM};
use twinmarket_privacy::{Rho, least_sigma};
use twinmarket_protocol::{
    Address, Budget, Feature,
    federation::{Guarantee, Plan},
};

use crate::{Config, Error, Fault, Outcome, Prediction, Privacy, Source, config, prediction};

/// Version 2 adds `predicts`. Settings without it stay in version 1, which every release can read.
const fn version(has_predicts: bool) -> u16 {
    if has_predicts { 2 } else { 1 }
}

/// The widest range of one coordinate that a report can be proven within.
const LARGEST_BOUND: u64 = 1 << 32;

/// The published form, as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u16,
    #[serde(deserialize_with = "config::features")]
    features: Vec<Feature>,
    hidden: u16,
    cutoffs: [u8; 2],
    outcome: Option<Outcome>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    predicts: Option<String>,
    people: u32,
    /// The largest L2 norm of one person's update.
    sensitivity: u32,
    /// How far from zero a coordinate of a report may be.
    bound: u64,
    /// The standard deviation of each aggregator's noise.
    sigma: u64,
    training: Training,
}

impl File {
    /// It must write back to the same values, so that it leaves nothing to a default or to how a
    /// reader rounds decimals.
    fn read(bytes: &[u8]) -> Option<Self> {
        let (file, written): (Self, Value) =
            (serde_json::from_slice(bytes).ok()?, serde_json::from_slice(bytes).ok()?);
        let is_usable = file.version == version(file.predicts.is_some())
            && file.sensitivity == UPDATE_NORM
            && file.sigma <= Scheme::MOST_SIGMA;
        (is_usable && serde_json::to_value(&file).ok()? == written).then_some(file)
    }
}

/// A federation's settings, known to be valid.
#[derive(Clone)]
pub struct Settings {
    file: File,
    shape: Shape,
    cutoffs: Cutoffs,
    scheme: Scheme,
}

/// The ε that each person has spent once this many rounds with their data are released.
pub fn epsilon_after(guarantee: &Guarantee, rounds: u32) -> Budget {
    Rho(guarantee.rho_per_round).times(rounds).budget(guarantee.delta())
}

fn invalid(message: &str) -> Error {
    Error::Config(message.to_owned())
}

impl Settings {
    /// Works out the noise that `config` calls for, and the plan that promises it.
    pub fn plan(config: &Config, aggregators: [Address; 2]) -> Result<(Self, Plan), Error> {
        config.training.validate()?;
        let people = config.people.ok_or_else(|| {
            invalid("Say about how many people will take part, such as `people = 4000`.")
        })?;
        let largest_site = config.largest_site.unwrap_or(people);
        if people == 0 || largest_site == 0 {
            return Err(invalid("`people` and `largest_site` are 1 or more."));
        }
        let (sigma, guarantee) = noise(config)?;
        let settings = Self::new(File {
            version: version(config.predicts.is_some()),
            features: config.features.clone(),
            hidden: config.hidden,
            cutoffs: config.bands.map(|score| (score * 100.0).round() as u8),
            outcome: config.twins_outcome(),
            predicts: config.predicts.clone(),
            people,
            sensitivity: UPDATE_NORM,
            // One less saves a bit in every coordinate when the product is a power of two.
            bound: (u64::from(largest_site) * u64::from(UPDATE_NORM) - 1).min(LARGEST_BOUND),
            sigma,
            training: config.training.clone(),
        })?;

        let needed = settings.fewest_people();
        if let Some(Guarantee { epsilon, .. }) = guarantee.filter(|_| people < needed) {
            return Err(Error::TooNoisy { epsilon, people, needed });
        }
        if File::read(&settings.to_bytes()).is_none() {
            return Err(invalid("Write each training setting with at most 15 digits."));
        }
        let plan = Plan {
            aggregators: Some(aggregators),
            settings: keccak256(settings.to_bytes()).0,
            features: settings.shape.feature_set(),
            rounds: config.training.rounds,
            min_reports: config.min_reports.unwrap_or(Config::MIN_REPORTS),
            round_seconds: config.round_seconds,
            open_to_all: config.open_to_all,
            guarantee,
        };
        plan.validate()?;
        Ok((settings, plan))
    }

    /// The settings in `bytes`, if they keep every promise of `plan`.
    pub(crate) fn of_plan(plan: &Plan, bytes: &[u8]) -> Result<Self, Fault> {
        let settings = File::read(bytes).and_then(|file| Self::new(file).ok());
        let can_learn = |it: &Self| it.file.people >= it.fewest_people().max(1);
        let settings = settings.filter(can_learn).ok_or(Fault::SettingsInvalid)?;
        let is_kept = |promise: Guarantee| {
            Rho::of_gaussian(UPDATE_NORM, settings.file.sigma) == Some(Rho(promise.rho_per_round))
                && epsilon_after(&promise, plan.rounds) <= promise.epsilon
        };
        let agrees = plan.features == settings.shape.feature_set()
            && plan.rounds == settings.file.training.rounds
            && plan.guarantee.is_none_or(is_kept);
        if agrees { Ok(settings) } else { Err(Fault::PlanBroken) }
    }

    fn new(file: File) -> Result<Self, Error> {
        file.training.validate()?;
        let shape = Shape::new(file.features.clone(), file.hidden)?;
        if file.outcome.is_some_and(|outcome| file.features.contains(&outcome.feature())) {
            return Err(invalid("The `outcome` is also a feature, which would give it away."));
        }
        if file.outcome.is_some() && file.predicts.is_some() {
            return Err(invalid("Give `outcome` or `predicts`, and not both."));
        }
        file.predicts.as_deref().map(prediction::check_name).transpose()?;
        Ok(Self {
            cutoffs: Cutoffs::new(file.cutoffs[0], file.cutoffs[1])?,
            scheme: Scheme::new(shape.parameter_count(), file.bound)?,
            shape,
            file,
        })
    }

    fn fewest_people(&self) -> u32 {
        self.file.training.fewest_people(&self.shape, SQRT_2 * self.file.sigma as f64)
    }

    /// What the model reads, and how wide it is.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// What a twin's label is; `None` if only sites can take part.
    pub fn outcome(&self) -> Option<Outcome> {
        self.file.outcome
    }

    /// What the model predicts.
    pub fn prediction(&self) -> Prediction {
        Prediction::of(self.file.outcome, self.file.predicts.as_ref())
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec_pretty(&self.file).expect("the settings are plain numbers and names")
    }

    pub(crate) fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    #[doc(hidden)]
    pub fn sigma(&self) -> u64 {
        self.file.sigma
    }

    pub(crate) fn first_model(&self) -> Model {
        Model::initial(self.shape.clone(), self.cutoffs)
    }

    pub(crate) fn fits(&self, model: &Model) -> bool {
        (model.shape(), model.cutoffs()) == (&self.shape, self.cutoffs)
    }

    /// A participant's sum. Clamping it to the report's range moves no two sums further apart, so
    /// one person at a site still changes it by at most the sensitivity.
    ///
    /// That a twin takes part is public, so its guarantee must hold for one record against any
    /// other. Their updates can be twice the sensitivity apart, so a twin sends half of its own.
    #[doc(hidden)]
    pub fn update(&self, model: &Model, source: Source, people: &[Example]) -> Vec<i64> {
        let bound = self.file.bound.cast_signed();
        let divisor = if source == Source::Twin { 2 } else { 1 };
        let sum = self.file.training.sum_updates(model, people);
        sum.into_iter().map(|value| (value / divisor).clamp(-bound, bound)).collect()
    }

    pub(crate) fn next_model(&self, model: &Model, sum: &[i64], step: u32) -> Option<Model> {
        self.file.training.next_model(model, sum, self.file.people, step).ok()
    }
}

/// Each aggregator adds this much, so the guarantee holds even if the other adds none.
fn noise(config: &Config) -> Result<(u64, Option<Guarantee>), Error> {
    let Privacy::Epsilon(epsilon) = config.epsilon else { return Ok((0, None)) };
    let promise = Guarantee {
        epsilon,
        delta_exponent: config::delta_exponent(config.delta)?,
        rho_per_round: 0,
    };
    let sigma = least_sigma(UPDATE_NORM, config.training.rounds, epsilon, promise.delta());
    let found = sigma.and_then(|sigma| Some((sigma, Rho::of_gaussian(UPDATE_NORM, sigma)?)));
    let (sigma, Rho(rho_per_round)) =
        found.ok_or_else(|| invalid("That ε is too small to learn from. No privacy was spent."))?;
    Ok((sigma, Some(Guarantee { rho_per_round, ..promise })))
}
