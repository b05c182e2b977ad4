//! Models' answers and their randomness, without proofs.

use twinmarket_proofs::{Error, ModelAnswer, Opening, Weights};
use twinmarket_protocol::{Band, Coded, Detail, Epsilon, Metric, ModelRequest, Statistic};
use twinmarket_test_kit::slow;

use crate::fixtures::*;

/// The band that each of `count` nonces gets at ε = 1.
fn bands(opening: &Opening, weights: &Weights, count: u128) -> Vec<Band> {
    bands_of(opening, weights, model_request(weights, Detail::Band), count)
}

fn bands_of(opening: &Opening, weights: &Weights, request: ModelRequest, count: u128) -> Vec<Band> {
    let band = |nonce: u128| {
        let request = ModelRequest { nonce: nonce.to_be_bytes(), ..request };
        let answer = opening.model_answer(weights, &request, scalar(1)).expect("an answer");
        match answer.locked.unlock_model(answer.key, scalar(1), Detail::Band) {
            Ok(ModelAnswer::Band(band)) => band,
            other => panic!("{other:?}"),
        }
    };
    (0..count).map(band).collect()
}

/// By Hoeffding's inequality each of the nine counts strays by 200 with a chance below
/// `2·exp(−2 × 200² / 4,000)`, so a false alarm's is below 10^-7.
#[slow]
#[test]
fn a_band_follows_its_distribution() {
    // 4,000 times e / (e + 2), and times 1 / (e + 2).
    let (stays, moves) = (2_304, 848);
    for (score, truth) in [(0.3949, Band::Low), (0.3951, Band::Medium), (0.5951, Band::High)] {
        let drawn = bands(&sample(), &constant_weights(score), 4_000);
        for &band in Band::ALL {
            let count = drawn.iter().filter(|each| **each == band).count();
            let expected = if band == truth { stays } else { moves };
            assert!(count.abs_diff(expected) < 200, "{count} of {band:?} for {truth:?}");
        }
    }
}

/// Independent bands agree 422 times in 1,000, and a shared coin would make it every time.
#[test]
fn a_nonce_reused_with_another_model_snapshot_or_epsilon_gives_an_unrelated_band() {
    let (opening, weights) = (sample(), constant_weights(0.1));
    let base = bands(&opening, &weights, 1_000);
    let epsilon = Epsilon::from_hundredths(101);
    let threshold = twinmarket_privacy::band_threshold(epsilon.expect("an ε"));
    let finer = ModelRequest { epsilon, threshold, ..model_request(&weights, Detail::Band) };
    for other in [
        bands(&opening, &constant_weights(0.2), 1_000),
        bands(&sample(), &weights, 1_000),
        bands_of(&opening, &weights, finer, 1_000),
    ] {
        let agreed = base.iter().zip(&other).filter(|(a, b)| a == b).count();
        assert!(agreed.abs_diff(422) < 100, "{agreed}");
    }
}

#[test]
fn a_restart_repeats_the_answer_and_another_model_or_order_has_another_lock() {
    let before = sample();
    let after = Opening::from_bytes(&before.to_bytes()).unwrap();
    let answer = |opening: &Opening, score, tag| {
        let weights = constant_weights(score);
        opening.model_answer(&weights, &model_request(&weights, Detail::Band), scalar(tag)).unwrap()
    };
    let first = answer(&before, 0.1, 1);
    assert_eq!(answer(&after, 0.1, 1), first);
    for other in [answer(&before, 0.2, 1), answer(&before, 0.1, 2)] {
        assert_ne!(other.key, first.key);
        assert_ne!(other.locked.to_bytes()[64..], first.locked.to_bytes()[64..]);
    }
}

#[test]
fn only_its_own_key_order_and_detail_unlock_an_answer() {
    // A score of 0.02 has the code of a band.
    let (opening, weights) = (sample(), constant_weights(0.02));
    for (detail, other) in [(Detail::Score, Detail::Band), (Detail::Band, Detail::Score)] {
        let request = model_request(&weights, detail);
        let answer = opening.model_answer(&weights, &request, scalar(1)).unwrap();
        for (key, tag, detail) in
            [(scalar(0), 1, detail), (answer.key, 2, detail), (answer.key, 1, other)]
        {
            assert_eq!(answer.locked.unlock_model(key, scalar(tag), detail), Err(Error::WrongKey));
        }
        assert_eq!(answer.locked.unlock(answer.key, scalar(1)), Err(Error::WrongKey));
    }
}

#[test]
fn an_aggregate_does_not_unlock_as_a_models_answer() {
    let answer = sample().answer(&request(Statistic::Sum, Metric::Phq9, 0, 0), scalar(1)).unwrap();
    let unlocked = answer.locked.unlock_model(answer.key, scalar(1), Detail::Band);
    assert_eq!(unlocked, Err(Error::WrongKey));
}

#[test]
fn a_request_for_another_model_or_with_another_threshold_is_refused() {
    let (opening, weights) = (sample(), sample_weights());
    let [band, score] = [Detail::Band, Detail::Score].map(|detail| model_request(&weights, detail));
    let (mut other_weights, mut other_features) = (band, band);
    other_weights.model.commitment = constant_weights(0.5).terms().commitment;
    other_features.model.features = constant_weights(0.5).terms().features;
    for (request, refusal) in [
        (other_weights, Error::WrongModel),
        (other_features, Error::WrongModel),
        (ModelRequest { threshold: band.threshold - 1, ..band }, Error::WrongThreshold),
        (ModelRequest { threshold: u64::MAX, ..band }, Error::WrongThreshold),
        (ModelRequest { epsilon: Some(Epsilon::MIN), ..band }, Error::WrongThreshold),
        (ModelRequest { threshold: 1, ..score }, Error::WrongThreshold),
    ] {
        assert_eq!(opening.model_answer(&weights, &request, scalar(1)), Err(refusal));
    }
}
