//! Where training starts.

use rand::{Rng, rngs::OsRng};

use crate::{Cutoffs, Model, Shape};

/// How many spreads from its centre a feature turns on its first pair of units, and its last.
const BENDS: (f32, f32) = (0.25, 1.5);
/// The weight that a unit gives its own feature.
const SLOPE: f32 = 1.5;
/// The most that chance adds to a hidden weight, as a share of the slope, so that no two units are alike.
const JITTER: f32 = 0.02;
/// A wider layer starts with smaller weights, so that the same learning rate suits it.
const TUNED_WIDTH: f32 = 16.0;

impl Model {
    /// A random model that scores everybody 0.5, made without any data.
    ///
    /// Hidden units come in pairs, one for a feature's high values and one for its low ones. So the
    /// first rounds fit a bent line to each feature, which takes far fewer noisy steps than finding
    /// those directions from wholly random weights.
    pub fn initial(shape: Shape, cutoffs: Cutoffs) -> Self {
        let (features, hidden) = (shape.features().len(), shape.hidden());
        let pairs = hidden.div_ceil(2);
        let last_lap = ((pairs - 1) / features).max(1);
        let scale = SLOPE * (TUNED_WIDTH / hidden as f32).sqrt().min(1.0);

        let weights = (0..hidden * features).map(|index| {
            let (unit, feature) = (index / features, index % features);
            // With fewer pairs than features, a pair takes several.
            let reads = unit / 2 % features == feature % pairs;
            let sign = if unit % 2 == 0 { 1.0 } else { -1.0 };
            scale * (f32::from(reads) * sign + OsRng.gen_range(-JITTER..JITTER))
        });
        let biases = (0..hidden).map(|unit| {
            let lap = unit / 2 / features;
            -scale * (BENDS.0 + (BENDS.1 - BENDS.0) * lap as f32 / last_lap as f32)
        });
        let mut parameters: Vec<f32> = weights.chain(biases).collect();
        parameters.resize(shape.parameter_count(), 0.0);
        Self::new(shape, cutoffs, parameters).expect("the parameters are small and fill the shape")
    }
}
