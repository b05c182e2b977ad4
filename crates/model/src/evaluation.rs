//! How well a model ranks people.

use std::iter::repeat_n;

use crate::{Example, Model};

/// 95% of a normal distribution is within so many standard deviations.
const NORMAL_QUANTILE: f64 = 1.959_964;

/// The area under the ROC curve: the chance that a positive person outranks a negative one, a tie
/// counting as half. `None` unless there are people of both classes.
pub fn auc(model: &Model, people: &[Example]) -> Option<f64> {
    auc_with_interval(model, people).map(|(auc, _)| auc)
}

/// The same, with its 95% interval if each class has two people. That is by the method of DeLong,
/// DeLong and Clarke-Pearson (1988), and is too narrow if a class has only a few.
pub fn auc_with_interval(model: &Model, people: &[Example]) -> Option<(f64, Option<[f64; 2]>)> {
    // Scores round to 0 or 1 at the extremes, which would tie people whom the logits tell apart.
    let margin = |person: &Example| {
        let [low, high] = model.logits(|feature| person.value(feature));
        (high - low, person.label())
    };
    let mut ranked: Vec<_> = people.iter().map(margin).collect();
    ranked.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));

    // For each person, how many of the other class they outrank.
    let (mut positives, mut negatives) = (Vec::new(), Vec::new());
    for tied in ranked.chunk_by(|left, right| left.0 == right.0) {
        let tied_positives = tied.iter().filter(|(_, label)| *label).count();
        let tied_negatives = tied.len() - tied_positives;
        let by_a_positive = negatives.len() as f64 + tied_negatives as f64 / 2.0;
        let by_a_negative = positives.len() as f64 + tied_positives as f64 / 2.0;
        positives.extend(repeat_n(by_a_positive, tied_positives));
        negatives.extend(repeat_n(by_a_negative, tied_negatives));
    }
    let pairs = positives.len() as f64 * negatives.len() as f64;
    let auc = (pairs > 0.0).then(|| positives.iter().sum::<f64>() / pairs)?;

    let interval = variance_of_sum(&positives).zip(variance_of_sum(&negatives)).map(|(a, b)| {
        let margin = NORMAL_QUANTILE * (a + b).sqrt() / pairs;
        [auc - margin, auc + margin].map(|end| end.clamp(0.0, 1.0))
    });
    Some((auc, interval))
}

fn variance_of_sum(values: &[f64]) -> Option<f64> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (count > 1.0).then(|| squares * count / (count - 1.0))
}
