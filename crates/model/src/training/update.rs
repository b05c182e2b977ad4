//! One person's local steps down the weighted cross-entropy loss.

use super::Training;
use crate::{Example, Model, network::OUTPUTS, scaling::scaled};

/// Computes updates to one model, reusing its buffers from person to person.
pub(super) struct Learner<'a> {
    training: &'a Training,
    model: &'a Model,
    start: Vec<f64>,
    inputs: Vec<f64>,
    activations: Vec<f64>,
    moved: Vec<f64>,
    update: Vec<f64>,
}

impl<'a> Learner<'a> {
    pub fn new(training: &'a Training, model: &'a Model) -> Self {
        let start: Vec<f64> = model.parameters().iter().copied().map(f64::from).collect();
        Self {
            training,
            model,
            inputs: vec![0.0; model.shape().features().len()],
            activations: vec![0.0; model.shape().hidden()],
            moved: start.clone(),
            update: start.clone(),
            start,
        }
    }

    /// How far the person's local steps move each parameter, divided by the learning rate. The
    /// steps share that rate, so the result is on the scale of one gradient however many they are.
    pub fn update(&mut self, person: &Example) -> &[f64] {
        let Training { local_steps, learning_rate, positive_weight, .. } = *self.training;
        for (input, &feature) in self.inputs.iter_mut().zip(self.model.shape().features()) {
            *input = scaled(feature, person.value(feature));
        }
        let (target, weight) = if person.label() { (1.0, positive_weight) } else { (0.0, 1.0) };

        self.update.fill(0.0);
        for _ in 0..local_steps {
            for ((moved, start), update) in self.moved.iter_mut().zip(&self.start).zip(&self.update)
            {
                *moved = start + learning_rate * update;
            }
            self.descend(target, weight / f64::from(local_steps));
        }
        &self.update
    }

    /// Takes `weight` times the loss's gradient at `moved` from `update`.
    fn descend(&mut self, target: f64, weight: f64) {
        let (features, hidden) = (self.inputs.len(), self.activations.len());
        // Where each layer starts, in the order of `Layers`.
        let biases = hidden * features;
        let low = biases + hidden;
        let (high, output_biases) = (low + hidden, low + OUTPUTS * hidden);
        let Self { inputs, activations, moved, update, .. } = self;

        let mut margin = moved[output_biases + 1] - moved[output_biases];
        for (unit, row) in moved[..biases].chunks_exact(features).enumerate() {
            let sum: f64 = row.iter().zip(&*inputs).map(|(weight, input)| weight * input).sum();
            activations[unit] = (sum + moved[biases + unit]).max(0.0);
            margin += (moved[high + unit] - moved[low + unit]) * activations[unit];
        }

        let error = weight * (target - 1.0 / (1.0 + (-margin).exp()));
        update[output_biases] -= error;
        update[output_biases + 1] += error;
        for (unit, &activation) in activations.iter().enumerate().filter(|(_, on)| **on > 0.0) {
            update[low + unit] -= error * activation;
            update[high + unit] += error * activation;
            let unit_error = error * (moved[high + unit] - moved[low + unit]);
            update[biases + unit] += unit_error;
            for (update, input) in update[unit * features..].iter_mut().zip(&*inputs) {
                *update += unit_error * input;
            }
        }
    }
}
