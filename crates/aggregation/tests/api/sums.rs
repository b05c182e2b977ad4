//! Honest reports.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_aggregation::Scheme;

use crate::{CONTEXT, NONCE, Pair, check};

#[test]
fn a_sum_is_that_of_plain_addition() {
    let mut rng = StdRng::seed_from_u64(1);
    for (length, bound) in [(1, 1), (2, 3), (7, 1_000), (130, 1 << 19), (33, 1i64 << 32)] {
        let mut pair = Pair::new(&Scheme::new(length, bound.unsigned_abs()).unwrap());
        let mut expected = vec![0; length];
        for _ in 0..10 {
            let values: Vec<_> = (0..length).map(|_| rng.gen_range(-bound..=bound)).collect();
            expected.iter_mut().zip(&values).for_each(|(total, value)| *total += value);
            pair.add(&values);
        }
        assert_eq!(pair.total([0, 0]), expected);
    }
}

#[test]
fn the_extremes_add_up() {
    let most = 1i64 << 32;
    let mut pair = Pair::new(&Scheme::new(6, 1 << 32).unwrap());
    (0..3).for_each(|_| pair.add(&[-most, 1 - most, -1, 0, most - 1, most]));
    assert_eq!(pair.total([0, 0]), [-3 * most, 3 - 3 * most, -3, 0, 3 * most - 3, 3 * most]);
}

#[test]
fn the_fullest_sums_do_not_wrap() {
    // A report of the least value is shared as 0, and one of the greatest as twice the bound.
    let share = [0, 1u64 << 53].map(u64::to_le_bytes);
    let scheme = Scheme::new(2, 1 << 32).unwrap();
    let total = scheme.combine([share.as_flattened(), &[0; 16]], Scheme::MOST_REPORTS);
    assert_eq!(total.unwrap(), [-(1 << 52), 1 << 52]);
}

#[test]
fn the_longest_report_adds_up() {
    let values: Vec<_> = (0..1 << 17).map(|place| place % 3 - 1).collect();
    let mut pair = Pair::new(&Scheme::new(values.len(), 1).unwrap());
    pair.add(&values);
    assert!(pair.total([0, 0]) == values);
}

#[test]
fn messages_have_the_stated_sizes() {
    for (length, bound) in [(1, 1), (130, 1 << 19), (500, 1 << 32)] {
        let scheme = Scheme::new(length, bound).unwrap();
        let messages = scheme.split(CONTEXT, &NONCE, &vec![1; length]).unwrap();
        assert_eq!(messages.each_ref().map(Vec::len), [scheme.largest_message(), 128]);
        assert!(scheme.largest_message() > 128);
        for checked in check(&scheme, &NONCE, &messages) {
            assert_eq!(checked.verifier.len(), scheme.verifier_len());
        }
    }
}

#[test]
fn the_same_values_are_shared_afresh_each_time() {
    let scheme = Scheme::new(4, 10).unwrap();
    let [once, again] = [(); 2].map(|()| scheme.split(CONTEXT, &NONCE, &[0; 4]).unwrap().concat());
    assert!(once.chunks(8).zip(again.chunks(8)).all(|(once, again)| once != again));
}

#[test]
fn a_context_may_be_long() {
    assert!(Scheme::new(1, 1).unwrap().split(&vec![0; 1 << 17], &NONCE, &[1]).is_ok());
}

#[test]
fn a_scheme_with_a_total_sums_what_weighs_no_more_than_that() {
    let scheme = Scheme::with_total(4, 100).unwrap();
    let mut pair = Pair::new(&scheme);
    for values in [[100, 0, 0, 0], [0, 0, 30, 70], [0; 4], [1, 2, 3, 4]] {
        pair.add(&values);
    }
    pair.sums.iter_mut().for_each(twinmarket_aggregation::Sum::take_differences_and_sums);
    assert_eq!(pair.total([0, 0]), [101 - 2, 101 + 2, 33 - 74, 33 + 74]);
    for values in [[100, 0, 0, 1], [-1, 0, 0, 0]] {
        let refusal = scheme.split(b"", &[0; 16], &values).unwrap_err();
        assert_eq!(refusal, twinmarket_aggregation::Error::OutOfRange);
    }
}
