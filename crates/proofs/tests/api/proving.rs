//! Real proofs, and what the prover and the verifier refuse.

use twinmarket_privacy::Totals;
use twinmarket_proofs::{Error, Opening, noise_table_hash};
use twinmarket_protocol::{
    Epsilon,
    Metric::{self, HeartRate, Mood, SleepMinutes, Steps},
    Proof, Request, Statement,
    Statistic::{Count, Mean, Sum},
};

use crate::fixtures::*;

#[track_caller]
fn assert_proves(opening: &Opening, request: Request, sum: i64, count: i64) {
    let statement = statement(opening, request);
    assert!(VERIFIER.verify(&statement, &KEY.prove(opening, &statement).expect("a proof")));
    assert_eq!(exact_totals(opening, &request), Totals { sum, count });
}

fn full_year(value: impl Fn(Metric) -> Option<i32>) -> Opening {
    Opening::new(window(0, 365), |metric, _| value(metric), |_| None).expect("an opening")
}

#[test]
fn a_mean_a_sum_and_a_count_are_proven() {
    let values = |metric| window(17, 123).days().filter_map(move |day| sample_value(metric, day));
    let sum = |metric| values(metric).map(i64::from).sum();
    let count = |metric| values(metric).count() as i64;

    let opening = sample();
    assert_proves(&opening, request(Mean, HeartRate, 17, 123), sum(HeartRate), count(HeartRate));
    assert_proves(&opening, request(Sum, Steps, 17, 123), sum(Steps), 0);
    assert_proves(&opening, request(Count, SleepMinutes, 17, 123), 0, count(SleepMinutes));
}

#[test]
fn a_year_above_the_range_is_clamped_and_proven_at_the_least_epsilon() {
    let request = Request { epsilon: Epsilon::MIN, ..request(Mean, Steps, 0, 365) };
    assert_proves(&full_year(|_| Some(i32::MAX)), request, 366 * 40_000, 366);
}

#[test]
fn a_year_below_the_range_is_clamped_and_proven_at_the_greatest_epsilon() {
    let request = Request { epsilon: Epsilon::MAX, ..request(Mean, Mood, 0, 365) };
    assert_proves(&full_year(|_| Some(i32::MIN)), request, 366 * -100, 366);
}

#[test]
fn an_empty_window_is_proven() {
    assert_proves(&full_year(|_| None), request(Mean, HeartRate, 365, 365), 0, 0);
}

#[test]
fn a_proof_fits_no_other_statement() {
    let (statement, proof) = *PROVEN;
    assert!(VERIFIER.verify(&statement, &proof));

    let honest = statement.request;
    let requests = [
        Request { nonce: [8; 16], ..honest },
        Request { epsilon: Epsilon::MAX, ..honest },
        Request { snapshot_start: window(1, 1).first(), ..honest },
        request(Sum, Mood, 10, 99),
        request(Mean, Steps, 10, 99),
        request(Mean, Mood, 11, 99),
        request(Mean, Mood, 10, 98),
    ];
    let others = [
        Statement { snapshot: sample().commitment(), ..statement },
        Statement { noise_table: noise_table_hash(honest.aggregate, Epsilon::MAX), ..statement },
        Statement { order_tag: scalar(78), ..statement },
        Statement { confirmation: scalar(1), ..statement },
        Statement { key: scalar(1), ..statement },
    ];
    for other in requests.map(|request| Statement { request, ..statement }).iter().chain(&others) {
        assert!(!VERIFIER.verify(other, &proof), "{other:?}");
    }
}

#[test]
fn a_damaged_proof_does_not_verify() {
    let (statement, proof) = *PROVEN;
    for index in 0..256 {
        let mut damaged = proof;
        damaged.0[index] ^= 1;
        assert!(!VERIFIER.verify(&statement, &damaged), "byte {index}");
    }
    let swapped = [&proof.0[192..], &proof.0[64..192], &proof.0[..64]].concat();
    for bytes in [[0; 256], [0xff; 256], swapped.try_into().unwrap()] {
        assert!(!VERIFIER.verify(&statement, &Proof(bytes)));
    }
}

#[test]
fn each_proof_is_freshly_blinded() {
    let opening = sample();
    let statement = statement(&opening, request(Count, Steps, 0, 0));
    let [first, second] = [(); 2].map(|()| KEY.prove(&opening, &statement).unwrap().0);
    for point in [0..64, 64..192, 192..256] {
        assert_ne!(first[point.clone()], second[point]);
    }
}

#[test]
fn the_prover_names_the_part_of_a_statement_that_is_not_its_own() {
    let opening = sample();
    let honest = statement(&opening, request(Sum, Steps, 0, 9));
    let less_noise = noise_table_hash(honest.request.aggregate, Epsilon::MAX);
    for (statement, part) in [
        (Statement { snapshot: scalar(1), ..honest }, "snapshot"),
        (Statement { noise_table: less_noise, ..honest }, "noise table"),
        (Statement { key: scalar(1), ..honest }, "key"),
        (Statement { order_tag: scalar(78), ..honest }, "key"),
        (Statement { confirmation: scalar(1), ..honest }, "confirmation"),
    ] {
        assert_eq!(KEY.prove(&opening, &statement), Err(Error::WrongStatement(part)));
    }
}
