//! How well a model ranks people.

use crate::{Example, Model};

/// The area under the ROC curve: the chance that a positive person outranks a negative one, a tie
/// counting as half. `None` unless there are people of both classes.
pub fn auc(model: &Model, people: &[Example]) -> Option<f64> {
    // Scores round to 0 or 1 at the extremes, which would tie people whom the logits tell apart.
    let margin = |person: &Example| {
        let [low, high] = model.logits(|feature| person.value(feature));
        (high - low, person.label())
    };
    let mut ranked: Vec<_> = people.iter().map(margin).collect();
    ranked.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));

    let (mut positives, mut negatives, mut wins) = (0.0, 0.0, 0.0);
    for tied in ranked.chunk_by(|left, right| left.0 == right.0) {
        let tied_positives = tied.iter().filter(|(_, label)| *label).count() as f64;
        let tied_negatives = tied.len() as f64 - tied_positives;
        wins += tied_positives * (negatives + tied_negatives / 2.0);
        positives += tied_positives;
        negatives += tied_negatives;
    }
    let pairs = positives * negatives;
    (pairs > 0.0).then(|| wins / pairs)
}
