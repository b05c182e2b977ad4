//! An empirical audit: an attacker tells worst-case neighbouring twins apart from real answers, and
//! the ε that their success proves must stay under the claim. With half the noise it must not.

mod figures;
mod gaussian;
mod sales;

use twinmarket_model::{Cutoffs, Model, Shape};
use twinmarket_privacy::{Totals, band_threshold};
use twinmarket_proofs::{ModelAnswer, Opening, Weights};

use crate::support::*;

const TRIALS: u32 = 1_200;
const CLAIMED: f64 = 1.0;
/// In standard deviations.
const CONFIDENCE: f64 = 4.0;

fn one_day() -> Window {
    Window::new(Day::MIN, Day::MIN).unwrap()
}

/// With fixed secrets, so that each run draws the same noise.
fn twin(seed: u8, day: Option<i32>, feature: Option<i32>) -> Opening {
    with_secrets(seed, &Opening::new(one_day(), |_, _| day, |_| feature).unwrap())
}

fn with_secrets(seed: u8, opening: &Opening) -> Opening {
    let mut bytes = opening.to_bytes();
    // The noise secret follows the version and the range. Then come the first generation's one
    // blinding, or the second's coverage and 32 blindings.
    let is_first = opening.generation() == Generation::First;
    bytes[10..42].fill(seed);
    bytes[if is_first { 42..74 } else { 58..58 + 32 * 32 }].fill(seed);
    Opening::from_bytes(&bytes).unwrap()
}

/// Wilson's interval for a chance.
fn chance(hits: usize, trials: usize) -> (f64, f64) {
    let (share, spread) = (hits as f64 / trials as f64, CONFIDENCE.powi(2) / trials as f64);
    let reach = (spread * share * (1.0 - share) + spread * spread / 4.0).sqrt();
    [-reach, reach].map(|side| (share + spread / 2.0 + side) / (1.0 + spread)).into()
}

/// The least ε that explains how much more often `guesses` holds of the first twin than the second.
fn proven_epsilon<T>(twins: &[T; 2], guesses: impl Fn(&T, [u8; 16]) -> bool) -> f64 {
    let [(first, _), (_, second)] = twins.each_ref().map(|twin| {
        let nonces = (0..TRIALS).map(|trial| u128::from(trial).to_be_bytes());
        chance(nonces.filter(|&nonce| guesses(twin, nonce)).count(), TRIALS as usize)
    });
    (first / second).ln()
}

/// Twice the ε is half the noise.
fn assert_audit(what: &str, least: f64, audit: impl Fn(Epsilon) -> f64) {
    let [honest, halved] = ["1", "2"].map(|epsilon| audit(of(epsilon)));
    println!("{what}: at least ε = {honest:.2}, and {halved:.2} with half the noise");
    assert!(least < honest && honest < CLAIMED && CLAIMED < halved, "{what}: {honest}, {halved}");
}

/// `values` are the one day in which the twins differ. The best guess is that the totals are at
/// least the first twin's.
fn audit_aggregate(statistic: Statistic, metric: Metric, values: [Option<i32>; 2]) {
    let twins = [twin(1, values[0], None), twin(2, values[1], None)];
    let truth = Totals {
        sum: if statistic == Statistic::Count { 0 } else { values[0].unwrap().into() },
        count: (statistic != Statistic::Sum).into(),
    };
    assert_audit(&format!("{statistic} of {metric}, {values:?}"), 0.3, |epsilon| {
        proven_epsilon(&twins, |twin, nonce| {
            let aggregate = Aggregate { statistic, metric, window: one_day() };
            let request = Request { aggregate, snapshot_start: Day::MIN, epsilon, nonce };
            let answer = twin.answer(&request, Scalar::ZERO).unwrap();
            let noisy = answer.locked.unlock(answer.key, Scalar::ZERO).unwrap();
            noisy.sum >= truth.sum && noisy.count >= truth.count
        })
    });
}

#[slow]
#[test]
fn a_sum_with_a_day_added_at_the_top_of_its_range() {
    audit_aggregate(Statistic::Sum, Metric::HeartRate, [Some(200), None]);
}

#[slow]
#[test]
fn a_sum_with_a_day_changed_from_end_to_end() {
    audit_aggregate(Statistic::Sum, Metric::Mood, [Some(100), Some(-1_000)]);
}

#[slow]
#[test]
fn a_count() {
    audit_aggregate(Statistic::Count, Metric::Phq9, [Some(27), None]);
}

#[slow]
#[test]
fn a_mean() {
    audit_aggregate(Statistic::Mean, Metric::Steps, [Some(40_000), None]);
}

#[slow]
#[test]
fn a_band() {
    // One unit that passes age on to high risk.
    let (shape, parameters) =
        (Shape::new(vec![Feature::Age], 1).unwrap(), vec![4., 0., -4., 4., 1., -1.]);
    let weights = Weights::of(&Model::new(shape, Cutoffs::default(), parameters).unwrap()).unwrap();
    let twins = [twin(1, None, Some(120)), twin(2, None, Some(0))];
    assert_audit("a band", 0.4, |epsilon| {
        proven_epsilon(&twins, |twin, nonce| {
            let (model, threshold) = (weights.terms(), band_threshold(epsilon));
            let request = ModelRequest { model, epsilon: Some(epsilon), threshold, nonce };
            let answer = twin.model_answer(&weights, &request, Scalar::ZERO).unwrap();
            let band = answer.locked.unlock_model(answer.key, Scalar::ZERO, Detail::Band);
            band.unwrap() == ModelAnswer::Band(Band::High)
        })
    });
}
