//! Answers and their noise, without proofs.

use std::collections::BTreeSet;

use twinmarket_privacy::Totals;
use twinmarket_proofs::{Error, Opening};
use twinmarket_protocol::{
    Epsilon,
    Metric::{HeartRate, Mood, Steps},
    Request,
    Statistic::{Count, Mean, Sum},
};

use crate::fixtures::*;

#[test]
fn a_window_includes_both_ends_and_nothing_else() {
    let value = |_, day: twinmarket_protocol::Day| Some(1 << (day.number() - START));
    let opening = Opening::new(window(0, 7), value, |_| None).unwrap();
    for (first, last, sum, count) in [(0, 0, 1, 1), (7, 7, 128, 1), (2, 4, 28, 3), (0, 7, 255, 8)] {
        let totals = exact_totals(&opening, &request(Mean, Steps, first, last));
        assert_eq!(totals, Totals { sum, count });
    }
}

#[test]
fn the_total_that_is_not_asked_for_is_exactly_zero() {
    let opening = sample();
    let noisy = |statistic| {
        let request = Request { epsilon: Epsilon::MIN, ..request(statistic, HeartRate, 0, 299) };
        let answer = opening.answer(&request, scalar(1)).unwrap();
        answer.locked.unlock(answer.key, scalar(1)).unwrap()
    };
    assert_eq!(noisy(Sum).count, 0);
    assert_eq!(noisy(Count).sum, 0);
}

#[test]
fn a_restart_repeats_the_answer() {
    let (before, request) = (sample(), request(Mean, Steps, 3, 40));
    let after = Opening::from_bytes(&before.to_bytes()).unwrap();
    assert_eq!(after.answer(&request, scalar(1)), before.answer(&request, scalar(1)));
}

#[test]
fn another_order_for_the_same_request_has_the_same_noise_under_another_lock() {
    let (opening, request) = (sample(), request(Mean, Steps, 3, 40));
    let [first, second] = [1, 2].map(|tag| opening.answer(&request, scalar(tag)).unwrap());
    assert_ne!(first.key, second.key);
    assert_ne!(first.locked.to_bytes()[64..], second.locked.to_bytes()[64..]);
    assert_eq!(
        first.locked.unlock(first.key, scalar(1)).unwrap(),
        second.locked.unlock(second.key, scalar(2)).unwrap()
    );
}

/// Shared coins would make the noise equal, or nearly so at a nearby ε.
#[test]
fn a_nonce_reused_with_another_query_or_epsilon_gives_unrelated_noise() {
    const TRIALS: u8 = 200;
    let opening = fixed_sample();
    let signs = |request: Request| -> Vec<bool> {
        let noise = |nonce| opening.noise(&Request { nonce: [nonce; 16], ..request }).unwrap();
        (0..TRIALS).map(|nonce| noise(nonce).sum > 0).collect()
    };
    let base = request(Sum, HeartRate, 10, 99);
    let base_signs = signs(base);
    for other in [
        request(Sum, HeartRate, 10, 98),
        request(Sum, Mood, 10, 99),
        request(Mean, HeartRate, 10, 99),
        Request { epsilon: Epsilon::from_hundredths(101).unwrap(), ..base },
    ] {
        // Fair, independent signs agree 100 ± 7 times.
        let agreed = signs(other).iter().zip(&base_signs).filter(|(a, b)| a == b).count();
        assert!((72..=128).contains(&agreed), "{agreed} for {other:?}");
    }
}

#[test]
fn each_nonce_draws_afresh_at_the_scale_of_sensitivity_over_epsilon() {
    let (opening, base) = (fixed_sample(), request(Sum, Steps, 0, 9));
    let noise = |nonce: u128| opening.noise(&Request { nonce: nonce.to_be_bytes(), ..base });
    let draws: Vec<_> = (0..400).map(|nonce| noise(nonce).unwrap().sum).collect();
    assert!(draws.iter().collect::<BTreeSet<_>>().len() > 395);
    // The size of Laplace noise has mean and deviation Δ/ε = 40,000, so ±2,000 over 400 draws.
    let mean_size = draws.iter().map(|draw| draw.abs()).sum::<i64>() / 400;
    assert!((32_000..48_000).contains(&mean_size), "{mean_size}");
}

#[test]
fn two_snapshots_of_the_same_data_share_no_secret() {
    let (first, second) = (sample(), sample());
    assert_ne!(first.commitment(), second.commitment());
    for secret in [10..42, 42..74] {
        assert_ne!(first.to_bytes()[secret.clone()], second.to_bytes()[secret]);
    }
}

#[test]
fn only_its_own_key_and_order_unlock_an_answer() {
    let answer = sample().answer(&request(Mean, Steps, 0, 9), scalar(1)).unwrap();
    assert_eq!(answer.locked.unlock(scalar(0), scalar(1)), Err(Error::WrongKey));
    assert_eq!(answer.locked.unlock(answer.key, scalar(2)), Err(Error::WrongKey));
}

#[test]
fn a_request_that_does_not_fit_the_snapshot_is_refused() {
    let opening = Opening::new(window(5, 20), sample_value, |_| None).unwrap();
    let refusal = |start, first, last| {
        let snapshot_start = window(start, start).first();
        let request = Request { snapshot_start, ..request(Sum, Steps, first, last) };
        opening.answer(&request, scalar(1)).err()
    };
    assert_eq!(refusal(5, 5, 20), None);
    assert_eq!(refusal(5, 4, 20), Some(Error::WindowOutsideSnapshot));
    assert_eq!(refusal(5, 5, 21), Some(Error::WindowOutsideSnapshot));
    assert_eq!(refusal(4, 5, 20), Some(Error::WrongSnapshotStart));
}

#[test]
fn a_range_of_more_than_366_days_is_refused() {
    let refusal = Opening::new(window(0, 366), sample_value, |_| None).unwrap_err();
    assert_eq!(refusal, Error::RangeTooLong);
}

#[test]
fn secrets_do_not_print() {
    let opening = sample();
    let answer = opening.answer(&request(Sum, Steps, 0, 9), scalar(1)).unwrap();
    assert_eq!(format!("{opening:?}"), format!("Opening {{ range: {:?}, .. }}", opening.range()));
    assert_eq!(format!("{answer:?} {:?}", answer.locked), "Answer { .. } LockedAnswer { .. }");
}
