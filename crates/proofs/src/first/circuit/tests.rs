//! A prover who lies about one thing at a time, and the rule that stops each lie.

use ark_ff::{AdditiveGroup, Field, PrimeField};
use twinmarket_privacy::{COIN_BITS, Totals};
use twinmarket_protocol::{
    Aggregate, Coded, Day, Epsilon, Metric, Request, Scalar, Statement, Window,
};

use super::*;
use crate::{
    LockedAnswer, Opening,
    circuit::coins::{COINS, TABLE},
    field, noise_table_hash,
    opening::Layout,
};

const START: u32 = 20_000;
/// Slots with a value inside the window, with none inside it, and with a value outside it.
const PRESENT: usize = 11;
const ABSENT: usize = 12;
const OUTSIDE: usize = 200;

struct Attempt {
    statement: Statement,
    witness: Witness,
    locked: LockedAnswer,
}

fn window(first: u32, last: u32) -> Window {
    Window::new(Day::from_number(first).unwrap(), Day::from_number(last).unwrap()).unwrap()
}

impl Attempt {
    fn honest(statistic: Statistic, metric: Metric) -> Self {
        let range = window(START, START + 365);
        let value = |metric: Metric, day: Day| {
            (!(day.number() - START).is_multiple_of(3)).then_some(metric.range().start() + 20)
        };
        let opening = Opening::new(range, value, |_| Some(1)).unwrap();
        let aggregate = Aggregate { statistic, metric, window: window(START + 10, START + 99) };
        let epsilon = Epsilon::from_hundredths(100).unwrap();
        let request = Request { aggregate, snapshot_start: range.first(), epsilon, nonce: [9; 16] };
        let order_tag = field::to_scalar(77.into());
        let answer = opening.answer(&request, order_tag).unwrap();
        let statement = Statement {
            snapshot: opening.commitment(),
            request,
            noise_table: noise_table_hash(aggregate, epsilon),
            order_tag,
            confirmation: answer.locked.confirmation(),
            key: answer.key,
        };
        let Layout::Flat(flat) = &opening.layout else { panic!("it has leaves") };
        let witness = Witness::new(&opening, flat, &request, &answer.locked);
        Self { statement, witness, locked: answer.locked }
    }

    fn inputs(&self) -> [Fr; PUBLIC_INPUTS] {
        self.statement.public_inputs().map(field::from_scalar)
    }

    fn broken_rules(&self) -> Vec<Rule> {
        build(self.inputs(), &self.witness).broken_rules()
    }

    /// Has the buyer confirm an answer that is off by this much.
    fn shift_answer(&mut self, sum: i64, count: i64) {
        let Statement { key, order_tag, .. } = self.statement;
        let honest = self.locked.unlock(key, order_tag).unwrap();
        let shifted = Totals { sum: honest.sum + sum, count: honest.count + count };
        self.locked = LockedAnswer::new(shifted, key, order_tag, self.locked.blinding);
        self.statement.confirmation = self.locked.confirmation();
    }
}

/// The rules broken by a mean of heart rate after `lie`.
fn broken_by(lie: impl FnOnce(&mut Attempt)) -> Vec<Rule> {
    let mut attempt = Attempt::honest(Statistic::Mean, Metric::HeartRate);
    lie(&mut attempt);
    attempt.broken_rules()
}

/// Deployed keys fit only this circuit. A change here needs a new version of the proving key.
#[test]
fn the_shape_is_pinned_and_the_same_for_every_witness() {
    let blank = build([Fr::ZERO; PUBLIC_INPUTS], &Witness::blank());
    assert_eq!((blank.constraint_count(), blank.values().len()), (CONSTRAINTS, VARIABLES));

    let pinned = "005ee14553867e86a2584a3c5e973664f1932f017847e351ba6a5633672c56e6";
    assert_eq!(blank.fingerprint(), pinned);
    let attempt = Attempt::honest(Statistic::Count, Metric::Mood);
    assert_eq!(build(attempt.inputs(), &attempt.witness).fingerprint(), pinned);
}

#[test]
fn every_honest_answer_satisfies_it() {
    for &statistic in Statistic::ALL {
        for &metric in Metric::ALL {
            let broken = Attempt::honest(statistic, metric).broken_rules();
            assert!(broken.is_empty(), "{statistic:?} of {metric:?}: {broken:?}");
        }
    }
}

#[test]
fn no_variable_can_change_alone() {
    let attempt = Attempt::honest(Statistic::Mean, Metric::Steps);
    assert_eq!(build(attempt.inputs(), &attempt.witness).loose_variables(), [0; 0]);
}

#[test]
fn each_public_input_is_bound() {
    let attempt = Attempt::honest(Statistic::Mean, Metric::Steps);
    for (index, rule) in [SNAPSHOT, REQUEST, TABLE, ANSWER, ANSWER, ANSWER].iter().enumerate() {
        let mut inputs = attempt.inputs();
        inputs[index] += Fr::ONE;
        assert_eq!(build(inputs, &attempt.witness).broken_rules().first(), Some(rule));
    }
}

#[test]
fn a_days_value_cannot_change() {
    let broken = broken_by(|attempt| {
        attempt.witness.days[PRESENT].offset += Fr::ONE;
        attempt.shift_answer(1, 0);
    });
    assert_eq!(broken, [SNAPSHOT]);
    assert_eq!(broken_by(|attempt| attempt.witness.days[OUTSIDE].offset += Fr::ONE), [SNAPSHOT]);
}

#[test]
fn a_presence_bit_cannot_change() {
    let broken = broken_by(|attempt| {
        attempt.witness.days[ABSENT].presence = Fr::ONE;
        attempt.shift_answer(30, 1);
    });
    assert_eq!(broken, [SNAPSHOT]);
}

#[test]
fn presence_is_a_bit_even_where_the_packing_would_agree() {
    let broken = broken_by(|attempt| {
        let day = &mut attempt.witness.days[PRESENT];
        (day.presence, day.offset) = (41.into(), Fr::ZERO);
        attempt.shift_answer(40 * 30 - 20, 40);
    });
    assert_eq!(broken, [PRESENCE]);
}

#[test]
fn an_absent_day_holds_nothing() {
    let broken = broken_by(|attempt| attempt.witness.days[ABSENT].offset = Fr::ONE);
    assert_eq!(broken.first(), Some(&PRESENCE));
}

#[test]
fn a_value_just_outside_its_metrics_range_is_refused() {
    for (&metric, span) in Metric::ALL.iter().zip([40_000, 170, 100, 960, 200, 27]) {
        let mut attempt = Attempt::honest(Statistic::Sum, metric);
        for (offset, refused) in [(-1, true), (0, false), (span, false), (span + 1, true)] {
            attempt.witness.days[PRESENT].offset = offset.into();
            assert_eq!(attempt.broken_rules().contains(&VALUE), refused, "{metric:?} {offset}");
        }
    }
}

#[test]
fn another_metric_cannot_stand_in() {
    let broken = broken_by(|attempt| attempt.witness.request.metric = Metric::Mood.code());
    assert_eq!(broken.first(), Some(&REQUEST));
}

#[test]
fn parts_of_the_request_cannot_borrow_from_each_other() {
    let broken = broken_by(|attempt| {
        attempt.witness.request.first -= 1;
        attempt.witness.request.last += 1 << 24;
    });
    assert_eq!(broken.first(), Some(&REQUEST));
}

#[test]
fn a_window_is_inside_the_slots_and_runs_forwards() {
    for (first, last) in [(START - 1, START), (START + 9, START + 366), (START + 9, START + 8)] {
        let broken = broken_by(|attempt| {
            (attempt.witness.request.first, attempt.witness.request.last) = (first, last);
        });
        assert!(broken.contains(&WINDOW), "{first} to {last}");
    }
}

#[test]
fn the_snapshot_cannot_be_moved_in_time() {
    let broken = broken_by(|attempt| {
        attempt.statement.request.snapshot_start = Day::from_number(START + 1).unwrap();
        attempt.witness.request.snapshot_start = START + 1;
    });
    assert_eq!(broken.first(), Some(&SNAPSHOT));
}

#[test]
fn the_noise_secret_cannot_change() {
    assert_eq!(broken_by(|attempt| attempt.witness.noise_secret += Fr::ONE), [SNAPSHOT, COINS]);
}

#[test]
fn a_threshold_cannot_change() {
    assert_eq!(broken_by(|attempt| attempt.witness.thresholds[3] += 1), [TABLE]);
}

#[test]
fn a_coin_cannot_change() {
    for index in [0, 40, 73] {
        assert_eq!(broken_by(|attempt| attempt.witness.coins[index] ^= 1), [COINS]);
    }
}

#[test]
fn coins_cannot_come_from_the_element_plus_the_modulus() {
    let broken = broken_by(|attempt| {
        let mut carry = 0;
        for (place, coin) in attempt.witness.coins[..3].iter_mut().enumerate() {
            let mask = (1 << COIN_BITS) - 1;
            let total = *coin + ((Fr::MODULUS >> (place * COIN_BITS) as u32).0[0] & mask) + carry;
            (*coin, carry) = (total & mask, total >> COIN_BITS);
        }
    });
    assert_eq!(broken.first(), Some(&COINS));
}

#[test]
fn a_digit_of_the_noise_cannot_change() {
    // The lowest and highest digits of the sum's draws, then of the count's.
    for (index, sum, count) in [(0, 1, 0), (51, -(1 << 25), 0), (53, 0, -1), (72, 0, 1 << 10)] {
        let broken = broken_by(|attempt| {
            let digit = &mut attempt.witness.digits[index];
            *digit = !*digit;
            let sign = if *digit { 1 } else { -1 };
            attempt.shift_answer(sign * sum, sign * count);
        });
        assert_eq!(broken, [DIGITS]);
    }
}

#[test]
fn a_coin_equal_to_its_threshold_gives_zero() {
    for (coin, digit, holds) in
        [(4, true, true), (4, false, false), (5, false, true), (5, true, false)]
    {
        let (mut system, []) = System::new([], 0);
        let thresholds = vec![Wire::constant(5); 26];
        noise::draw(&mut system, &thresholds, &vec![Wire::constant(coin); 52], &[digit; 52]);
        assert_eq!(system.broken_rules().is_empty(), holds);
    }
}

#[test]
fn the_answer_cannot_change_even_in_the_total_that_is_not_released() {
    for &statistic in Statistic::ALL {
        for (sum, count) in [(1, 0), (0, 1)] {
            let mut attempt = Attempt::honest(statistic, Metric::Steps);
            attempt.shift_answer(sum, count);
            assert_eq!(attempt.broken_rules(), [ANSWER]);
        }
    }
}

#[test]
fn a_key_that_unlocks_nothing_is_refused() {
    assert_eq!(broken_by(|attempt| attempt.statement.key = Scalar::ZERO), [ANSWER]);
}
