//! Federated averaging with a bound on each person's part, after McMahan et al., "Learning
//! Differentially Private Recurrent Language Models" (2018). The aggregators add the noise.
//!
//! # A round
//!
//! 1. Features are clamped to their public ranges, and scaled by fixed constants. A missing one
//!    becomes 0.
//! 2. A person's update is the mean, over their local steps, of the negative gradient of the
//!    weighted cross-entropy loss. The local steps share the learning rate.
//! 3. The update is clipped, and rounded to whole units of `clip / 1024`. If its norm then exceeds
//!    1,024, it is shrunk in integer arithmetic. So 1,024 is the sensitivity, whatever floating
//!    point did.
//! 4. Sites sum their people's updates, and the aggregators add noise to the total.
//! 5. Each parameter moves as below, and is clamped to ±4.
//!
//! ```text
//! rate      = learning_rate × (1 − decay × (finished rounds / rounds))
//! parameter = parameter + rate × clip / (1024 × people) × noisy sum
//! ```
//!
//! Step 5 is computed in 64-bit floats, and rounded once to 32 bits.
//!
//! The first model uses no data. Its hidden units come in pairs, one for a feature's high values
//! and one for its low ones, with a little random jitter. Its output weights are zero. That start
//! and the default settings were chosen by cross-validation on NHANES 2011-2012 alone.
//!
//! # Too few people
//!
//! A run learns next to nothing with fewer people than
//!
//! ```text
//! 3 × max(features, 4) × noise / (1024 × √rounds)
//! ```
//!
//! where `noise` is the standard deviation added to each coordinate in a round. In simulations with
//! five or nine features, a signal worth an AUC of 0.9 gave about 0.65 at this bound. The weak
//! signal in NHANES needed some twenty times as many people to reach that. A very strong signal in
//! one or two features can be learnt below the bound.

mod initial;
mod quantise;
mod update;

use serde::{Deserialize, Serialize};

pub use quantise::UPDATE_NORM;

use crate::{Error, Example, Model, Shape};
use quantise::quantise;
use update::Learner;

/// The settings of a training run. They are public, and the same for every participant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Training {
    /// How many times the people's updates are summed and applied, from 1 to 1,000.
    pub rounds: u32,
    /// How many gradient steps each person takes on their own example in a round, from 1 to 100.
    pub local_steps: u32,
    /// The first round's step size, from 0.0001 to 100.
    pub learning_rate: f64,
    /// The share of the learning rate that is lost, evenly, over the run, from 0 to 1.
    pub decay: f64,
    /// The L2 norm to which a longer update is shortened, from 0.001 to 1,000.
    pub clip: f64,
    /// How many negative people a positive one counts for in the loss, from 0.001 to 1,000.
    pub positive_weight: f64,
}

impl Default for Training {
    fn default() -> Self {
        Self {
            rounds: 12,
            local_steps: 1,
            learning_rate: 0.5,
            decay: 0.9,
            clip: 32.0,
            positive_weight: 10.0,
        }
    }
}

impl Training {
    /// Checks that every setting is in its range.
    pub fn validate(&self) -> Result<(), Error> {
        let settings = [
            ("rounds", f64::from(self.rounds), 1.0..=1_000.0, "1 to 1,000"),
            ("local_steps", f64::from(self.local_steps), 1.0..=100.0, "1 to 100"),
            ("learning_rate", self.learning_rate, 0.0001..=100.0, "0.0001 to 100"),
            ("decay", self.decay, 0.0..=1.0, "0 to 1"),
            ("clip", self.clip, 0.001..=1_000.0, "0.001 to 1,000"),
            ("positive_weight", self.positive_weight, 0.001..=1_000.0, "0.001 to 1,000"),
        ];
        settings.into_iter().try_for_each(|(setting, value, allowed, range)| {
            allowed.contains(&value).then_some(()).ok_or(Error::InvalidSetting { setting, range })
        })
    }

    /// The sum of these people's updates to `model`, one integer for each parameter. Adding or
    /// removing a person moves it by at most [`UPDATE_NORM`], even under invalid settings.
    pub fn sum_updates(&self, model: &Model, people: &[Example]) -> Vec<i64> {
        let mut learner = Learner::new(self, model);
        let mut sum = vec![0; model.parameters().len()];
        let mut integers = sum.clone();
        for person in people {
            quantise(learner.update(person), self.clip, &mut integers);
            sum.iter_mut().zip(&integers).for_each(|(sum, integer)| *sum += integer);
        }
        sum
    }

    /// The model after the round that follows `step` finished ones.
    ///
    /// `people` is a public estimate of how many took part: the true count is private. Auditors
    /// recompute the result, so it uses only operations that IEEE 754 rounds alike everywhere.
    pub fn next_model(
        &self,
        model: &Model,
        noisy_sum: &[i64],
        people: u32,
        step: u32,
    ) -> Result<Model, Error> {
        self.validate()?;
        let (expected, found) = (model.parameters().len(), noisy_sum.len());
        if expected != found {
            return Err(Error::WrongUpdateLength { expected, found });
        }
        if people == 0 {
            return Err(Error::NoPeople);
        }
        if step >= self.rounds {
            return Err(Error::NoRoundLeft { rounds: self.rounds });
        }

        let progress = f64::from(step) / f64::from(self.rounds);
        let rate = self.learning_rate * (1.0 - self.decay * progress);
        let scale = rate * self.clip / (f64::from(UPDATE_NORM) * f64::from(people));
        let largest = f64::from(Model::LARGEST_PARAMETER);
        let moved = model.parameters().iter().zip(noisy_sum).map(|(&parameter, &sum)| {
            (f64::from(parameter) + scale * sum as f64).clamp(-largest, largest) as f32
        });
        Model::new(model.shape().clone(), model.cutoffs(), moved.collect())
    }

    /// With fewer people than this, a run learns next to nothing if each round adds noise of
    /// standard deviation `noise` to each coordinate of the sum. Having more is no promise.
    pub fn fewest_people(&self, shape: &Shape, noise: f64) -> u32 {
        let noise_of_run = noise / f64::from(UPDATE_NORM) / f64::from(self.rounds).sqrt();
        // Measured; see this module's doc. The width of the hidden layer makes little difference.
        let people = 3.0 * shape.features().len().max(4) as f64 * noise_of_run;
        if people.is_nan() { u32::MAX } else { (people.ceil() as u32).max(1) }
    }
}
