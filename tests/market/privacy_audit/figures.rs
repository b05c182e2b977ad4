//! The second generation's questions. Each case gives the first twin's exact totals, and the best
//! guess is that the answer's are at least those.

use twinmarket_privacy::Totals;
use twinmarket_proofs::Opening;

use super::{assert_audit, one_day, proven_epsilon, with_secrets};
use crate::support::*;

/// For a count that is the same in both twins, and so only adds doubt.
const ANY: i64 = i64::MIN;

pub fn noisy(twin: &Opening, figure: Figure, epsilon: Epsilon, nonce: [u8; 16]) -> Totals {
    let request = FigureRequest { figure, snapshot_start: twin.range().first(), epsilon, nonce };
    let answer = twin.figure_answer(&request, Scalar::ZERO).unwrap();
    answer.locked.unlock(answer.key, Scalar::ZERO).unwrap()
}

fn audit(measure: &str, rule: Rule, values: [Option<i32>; 2], [sum, count]: [i64; 2]) {
    let twins = [(1, values[0]), (2, values[1])].map(|(seed, value)| {
        let twin = Opening::with_leaves(one_day(), |_, _| value, |_| None, Set::EMPTY);
        with_secrets(seed, &twin.unwrap())
    });
    let figure = Figure::new(of(measure), rule, one_day()).unwrap();
    assert_audit(&format!("{rule:?} of {measure}, {values:?}"), 0.3, |epsilon| {
        proven_epsilon(&twins, |twin, nonce| {
            let noisy = noisy(twin, figure, epsilon, nonce);
            noisy.sum >= sum && noisy.count >= count
        })
    });
}

fn clamp(low: i32, high: i32) -> Option<Clamp> {
    Some(Clamp { low, high })
}

#[slow]
#[test]
fn a_centred_mean_with_a_day_added() {
    audit("steps", Rule::Mean(None), [Some(40_000), None], [20_000, 1]);
}

#[slow]
#[test]
fn a_centred_mean_with_a_day_changed() {
    audit("steps", Rule::Mean(None), [Some(40_000), Some(0)], [20_000, ANY]);
}

#[slow]
#[test]
fn a_clamped_mean_with_a_day_added_past_its_end() {
    audit("resting_heart_rate", Rule::Mean(clamp(45, 90)), [Some(130), None], [23, 1]);
}

#[slow]
#[test]
fn a_clamped_mean_with_a_day_changed_past_both_ends() {
    audit("resting_heart_rate", Rule::Mean(clamp(45, 90)), [Some(130), Some(30)], [23, ANY]);
}

#[slow]
#[test]
fn a_clamped_sum_that_lies_further_from_zero_than_it_is_wide() {
    audit("steps", Rule::Sum(clamp(20_000, 25_000)), [Some(40_000), None], [25_000, ANY]);
}

#[slow]
#[test]
fn a_clamped_sum_that_is_wider_than_it_lies_from_zero() {
    audit("mood", Rule::Sum(clamp(-60, 40)), [Some(100), Some(-100)], [40, ANY]);
}

#[slow]
#[test]
fn days_at_least_a_threshold() {
    audit("steps", Rule::AtLeast(7_000), [Some(7_000), Some(6_999)], [1, ANY]);
}

#[slow]
#[test]
fn days_at_most_a_threshold() {
    audit("gad7", Rule::AtMost(4), [Some(4), None], [1, ANY]);
}

#[slow]
#[test]
fn points_whose_best_tier_is_not_the_highest() {
    let tiers = [(360, 3), (420, 8), (600, 5)].map(|(from, points)| Tier { from, points });
    let rule = Rule::Points(Tiers::new(&tiers).unwrap());
    audit("sleep_minutes", rule, [Some(480), None], [8, ANY]);
}
