//! Federated averaging with a bound on each person's part, after McMahan et al., "Learning
//! Differentially Private Recurrent Language Models" (2018). The aggregators add the noise.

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
        // Measured; see docs/training.md. The width of the hidden layer makes little difference.
        let people = 3.0 * shape.features().len().max(4) as f64 * noise_of_run;
        if people.is_nan() { u32::MAX } else { (people.ceil() as u32).max(1) }
    }
}
