//! What a coordinator asks for, as a TOML file.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, de};
use twinmarket_model::Training;
use twinmarket_proofs::Weights;
use twinmarket_protocol::{Budget, Feature, federation::Guarantee};

use crate::{Error, Prediction};

/// How much privacy training may cost each person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, codec::Encode, codec::Decode)]
#[non_exhaustive]
pub enum Privacy {
    /// At most this ε over all rounds.
    Epsilon(Budget),
    /// No noise, and no guarantee.
    Off,
}

impl FromStr for Privacy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(epsilon) if epsilon > Budget::ZERO => Ok(Self::Epsilon(epsilon)),
            _ if text.eq_ignore_ascii_case("off") => Ok(Self::Off),
            _ => Err(Error::Config(
                "ε (epsilon) is a number from 0.01 up, in steps of 0.01, since less is too small to \
                 learn from; or `off` for no privacy"
                    .into(),
            )),
        }
    }
}

/// The `k` for which `delta` is ten to the minus `k`, if a plan can state it.
pub fn delta_exponent(delta: f64) -> Result<u8, Error> {
    let fits = |exponent: &u8| (delta * 10_f64.powi((*exponent).into()) - 1.0).abs() < 1e-9;
    let found = Guarantee::DELTA_EXPONENTS.into_iter().find(fits);
    found.ok_or_else(|| Error::Config("δ (delta) is a power of ten from 1e-12 to 1e-3.".into()))
}

/// What a twin's label is. A site names a column for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// A PHQ-9 total of 10 or more.
    Phq9,
    /// A past severe incident.
    Incident,
}

impl Outcome {
    /// The feature that would give it away.
    pub(crate) fn feature(self) -> Feature {
        match self {
            Self::Phq9 => Feature::Phq9,
            Self::Incident => Feature::Incident,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Phq9 => "a PHQ-9 total of 10 or more",
            Self::Incident => "a past severe incident",
        })
    }
}

/// A federation as its coordinator describes it. All of it becomes public.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// The model's inputs, in order.
    #[serde(deserialize_with = "features")]
    pub features: Vec<Feature>,
    /// How many hidden units it has.
    pub hidden: u16,
    /// The scores at which the medium and the high band begin.
    pub bands: [f64; 2],
    /// What it predicts; with no `predicts` either, the first that is not among the features.
    pub outcome: Option<Outcome>,
    /// What it predicts, in words, if that is no [`Outcome`]. Only sites can then take part.
    pub predicts: Option<String>,
    /// The privacy of each person over all rounds.
    #[serde(deserialize_with = "privacy")]
    pub epsilon: Privacy,
    /// δ, a power of ten.
    pub delta: f64,
    /// About how many people will take part. It scales each step, and is never their true count.
    pub people: Option<u32>,
    /// About the most people at one site, which bounds a report; `people` if `None`.
    pub largest_site: Option<u32>,
    /// With fewer accepted reports a round releases nothing; [`Self::MIN_REPORTS`] if `None`.
    pub min_reports: Option<u32>,
    /// How long participants have to report.
    pub round_seconds: u32,
    /// Whether anyone may join without an invitation.
    pub open_to_all: bool,
    /// The rounds, and how each moves the model.
    pub training: Training,
}

impl Default for Config {
    fn default() -> Self {
        use Feature::{Age, HeartRate, Sex, SleepMinutes, Steps};
        Self {
            features: vec![Steps, HeartRate, SleepMinutes, Age, Sex],
            hidden: 16,
            bands: [0.4, 0.6],
            outcome: None,
            predicts: None,
            epsilon: Privacy::Epsilon(Budget(200)),
            delta: 1e-5,
            people: None,
            largest_site: None,
            min_reports: None,
            round_seconds: 600,
            open_to_all: false,
            training: Training::default(),
        }
    }
}

impl Config {
    /// The usual `min_reports`.
    pub const MIN_REPORTS: u32 = 3;

    /// Whether the circuit can run its model, so that the model's answers can be sold.
    pub fn is_provable(&self) -> bool {
        usize::from(self.hidden) <= Weights::HIDDEN
    }

    /// What its model will predict.
    pub fn prediction(&self) -> Prediction {
        Prediction::of(self.twins_outcome(), self.predicts.as_ref())
    }

    pub(crate) fn twins_outcome(&self) -> Option<Outcome> {
        let is_hidden = |outcome: &Outcome| !self.features.contains(&outcome.feature());
        let usual = [Outcome::Phq9, Outcome::Incident].into_iter().find(is_hidden);
        self.outcome.or(usual.filter(|_| self.predicts.is_none()))
    }

    /// Reads a configuration. What it leaves out has its default.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        toml::from_str(text).map_err(|cause| Error::Config(cause.to_string().trim_end().into()))
    }
}

pub(crate) fn features<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Feature>, D::Error> {
    let names = Vec::<String>::deserialize(input)?;
    names.iter().map(|name| name.parse().map_err(de::Error::custom)).collect()
}

fn privacy<'de, D: Deserializer<'de>>(input: D) -> Result<Privacy, D::Error> {
    let text = match toml::Value::deserialize(input)? {
        toml::Value::String(text) => text,
        toml::Value::Integer(number) => number.to_string(),
        toml::Value::Float(number) => number.to_string(),
        _ => String::new(),
    };
    text.parse().map_err(de::Error::custom)
}
