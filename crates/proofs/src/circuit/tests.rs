//! A prover who lies about one thing at a time, and the rule that stops each lie.

use ark_ff::{AdditiveGroup, Field, PrimeField};
use twinmarket_privacy::{COIN_BITS, THRESHOLDS, Totals};
use twinmarket_protocol::{
    Aggregate, Coded, Coverage, Day, Epsilon, Figure, FigureRequest, Measure, Metric, Pieces,
    Request, Rule as DayRule, Scalar, Set, Statistic, Window,
};

use super::{
    coins::{COINS, TABLE},
    witness::RequestParts,
    *,
};
use crate::{
    LockedAnswer, Opening,
    answer::Asked,
    field,
    leaves::{self, GROUP, LEAVES, NEAR},
    noise::table_hash,
    slot::{self, Slot},
};

const START: u32 = 20_000;
const DAYS: u32 = 300;
/// Slots with a value inside the window, with none inside it, and with a value outside it.
const PRESENT: usize = 11;
const ABSENT: usize = 12;
const OUTSIDE: usize = 200;
/// The steps of slot [`PRESENT`].
const WALKED: i32 = 7_000;

struct Attempt {
    opening: Opening,
    /// In the circuit's order.
    inputs: [Scalar; PUBLIC_INPUTS],
    witness: Witness,
    locked: LockedAnswer,
}

fn window(first: u32, last: u32) -> Window {
    Window::new(Day::from_number(first).unwrap(), Day::from_number(last).unwrap()).unwrap()
}

/// Two days in three have a value, and steps have a floor of 180. Values run from below each range
/// to above it.
fn value(measure: Measure, day: Day) -> Option<i32> {
    let index = (day.number() - START).cast_signed();
    let (low, high) = measure.range().into_inner();
    let spread = low + (high - low) * (index % 20 - 2) / 15;
    (index % 3 != 0).then_some(if index == PRESENT as i32 { WALKED } else { spread })
}

fn opening() -> Opening {
    let covered = Set::from_iter([Measure::STEPS]);
    Opening::with_leaves(window(START, START + DAYS - 1), value, |_| Some(1), covered).unwrap()
}

fn asked_days() -> Window {
    window(START + 10, START + 99)
}

fn tiers() -> DayRule {
    DayRule::Points("7000:3,10000:5,12500:8".parse().unwrap())
}

fn clamped() -> DayRule {
    DayRule::Mean(Some("3000:25000".parse().unwrap()))
}

impl Attempt {
    fn of(asked: &Asked) -> Self {
        let opening = opening();
        let order_tag = field::to_scalar(77.into());
        let answer = opening.answer_to(asked, order_tag).unwrap();
        let inputs = [
            opening.commitment(),
            asked.request,
            table_hash(&asked.table),
            order_tag,
            answer.locked.confirmation(),
            answer.key,
        ];
        let witness = Witness::new(&opening, opening.leaves().unwrap(), asked, &answer.locked);
        Self { opening, inputs, witness, locked: answer.locked }
    }

    fn figure(measure: Measure, rule: DayRule) -> Self {
        Self::of(&(&request(measure, rule)).into())
    }

    fn aggregate(statistic: Statistic, metric: Metric) -> Self {
        let aggregate = Aggregate { statistic, metric, window: asked_days() };
        let snapshot_start = Day::from_number(START).unwrap();
        let request = Request { aggregate, snapshot_start, epsilon: Epsilon::ONE, nonce: [9; 16] };
        Self::of(&(&request).into())
    }

    fn system(&self) -> System {
        build(self.inputs.map(field::from_scalar), &self.witness)
    }

    fn broken_rules(&self) -> Vec<Rule> {
        self.system().broken_rules()
    }

    fn totals(&self) -> Totals {
        self.locked.unlock(self.inputs[5], self.inputs[3]).unwrap()
    }

    /// Has the buyer confirm an answer that is off by this much.
    fn shift_answer(&mut self, sum: i64, count: i64) {
        let honest = self.totals();
        let shifted = Totals { sum: honest.sum + sum, count: honest.count + count };
        self.locked =
            LockedAnswer::new(shifted, self.inputs[5], self.inputs[3], self.locked.blinding);
        self.inputs[4] = self.locked.confirmation();
    }

    /// Changes a byte of the public request, counted from its low end.
    fn set_request_byte(&mut self, place: usize, byte: u8) {
        let mut bytes = self.inputs[1].to_bytes();
        bytes[31 - place] = byte;
        self.inputs[1] = Scalar::from_bytes(bytes).unwrap();
        self.witness.request = RequestParts::of(self.inputs[1]);
    }

    /// Publishes a commitment with these floors of coverage, whatever the days are.
    fn commit_to(&mut self, coverage: Coverage, range: Window) {
        let root = field::from_scalar(self.opening.coverage_claim().unwrap().root);
        self.inputs[0] = field::to_scalar(leaves::commitment(root, coverage, range));
        (self.witness.coverage, self.witness.day_count) = (coverage.bits(), range.day_count());
    }
}

fn request(measure: Measure, rule: DayRule) -> FigureRequest {
    let figure = Figure::new(measure, rule, asked_days()).unwrap();
    let snapshot_start = Day::from_number(START).unwrap();
    FigureRequest { figure, snapshot_start, epsilon: Epsilon::ONE, nonce: [9; 16] }
}

/// The rules broken by a figure of steps after `lie`.
fn broken_in(rule: DayRule, lie: impl FnOnce(&mut Attempt)) -> Vec<Rule> {
    let mut attempt = Attempt::figure(Measure::STEPS, rule);
    lie(&mut attempt);
    attempt.broken_rules()
}

fn broken_by(lie: impl FnOnce(&mut Attempt)) -> Vec<Rule> {
    broken_in(clamped(), lie)
}

fn only(piece: usize) -> [Fr; 4] {
    std::array::from_fn(|index| (index == piece).into())
}

/// Deployed keys fit only this circuit. A change here needs a new version of the proving key.
#[test]
fn the_shape_is_pinned_and_the_same_for_every_witness() {
    let blank = build([Fr::ZERO; PUBLIC_INPUTS], &Witness::blank());
    let pinned = "2387a98d1509452c036796695403ed901aecdb2702fa7fc0f3a59eed29b4397a";
    assert_eq!(
        (blank.constraint_count(), blank.values().len(), blank.fingerprint().as_str()),
        (CONSTRAINTS, VARIABLES, pinned)
    );
    assert_eq!(Attempt::figure(Measure::STEPS, tiers()).system().fingerprint(), pinned);
    assert_eq!(Attempt::aggregate(Statistic::Count, Metric::Mood).system().fingerprint(), pinned);
}

#[test]
fn every_aggregate_satisfies_it() {
    for &statistic in Statistic::ALL {
        for &metric in Metric::ALL {
            let broken = Attempt::aggregate(statistic, metric).broken_rules();
            assert!(broken.is_empty(), "{statistic:?} of {metric:?}: {broken:?}");
        }
    }
}

#[test]
fn every_figure_satisfies_it_and_is_its_rule_added_up() {
    type Plain = fn(i64) -> i64;
    let clamp = |text: &str| Some(text.parse().unwrap());
    let cases: [(Measure, DayRule, Plain); 12] = [
        (Measure::STEPS, DayRule::Mean(None), |steps| steps - 20_000),
        (Measure::STEPS, clamped(), |steps| steps.clamp(3_000, 25_000) - 14_000),
        (Measure::MOOD, DayRule::Mean(clamp("-61:20")), |mood| mood.clamp(-61, 20) + 21),
        (Measure::MOOD, DayRule::Sum(None), |mood| mood),
        (Measure::WEIGHT, DayRule::Sum(clamp("50:90")), |kilos| kilos.clamp(50, 90)),
        (Measure::GAD7, DayRule::Count, |_| 1),
        (Measure::STEPS, DayRule::AtLeast(7_000), |steps| (steps >= 7_000).into()),
        (Measure::STEPS, DayRule::AtMost(7_000), |steps| (steps <= 7_000).into()),
        (Measure::STEPS, DayRule::AtMost(40_000), |_| 1),
        (Measure::MOOD, DayRule::AtLeast(-100), |_| 1),
        (Measure::STEPS, tiers(), |steps| match steps {
            ..7_000 => 0,
            7_000..10_000 => 3,
            10_000..12_500 => 5,
            _ => 8,
        }),
        (Measure::SLEEP_MINUTES, DayRule::Points("420:65535,540:0".parse().unwrap()), |minutes| {
            65_535 * i64::from((420..540).contains(&minutes))
        }),
    ];
    for (measure, rule, plain) in cases {
        let attempt = Attempt::figure(measure, rule);
        assert_eq!(attempt.broken_rules(), [""; 0], "{rule:?}");

        let (low, high) = measure.range().into_inner();
        let values = asked_days().days().filter_map(|day| value(measure, day));
        let sum: i64 = values.map(|value| plain(value.clamp(low, high).into())).sum();
        let count = if matches!(rule, DayRule::Mean(_)) { 60 } else { 0 };
        let noise = attempt.opening.figure_noise(&request(measure, rule)).unwrap();
        let noisy = Totals { sum: sum + noise.sum, count: count + noise.count };
        assert_eq!(attempt.totals(), noisy, "{rule:?}");
    }
}

/// A later release can add a row for any of them.
#[test]
fn a_leaf_at_either_end_of_each_group_opens_as_itself_and_as_no_other() {
    for leaf in [0, NEAR - 1, NEAR, NEAR + GROUP - 1, NEAR + GROUP, LEAVES - 1] {
        let mut attempt = Attempt::figure(Measure::GAD7, DayRule::Count);
        let Attempt { opening, witness, .. } = &mut attempt;
        let leaves = opening.leaves().unwrap();
        let tree = leaves.tree(&opening.features, opening.noise_secret);
        let hashed = usize::from(leaf >= NEAR + GROUP);
        let days = leaves.days(Measure::from_code(leaf as u8).unwrap()).iter();
        witness.days = days.map(|slot| witness::DayParts::new(*slot, [0; 3])).collect();
        witness.mean = leaves::mean_at(&opening.features, leaf).code().into();
        witness.leaf_blinding = leaves.blindings[leaf];
        witness.group.copy_from_slice(&tree.leaves[NEAR + hashed * GROUP..][..GROUP]);
        witness.other_group = tree.groups()[1 - hashed];

        for asked in [leaf, (leaf + 1) % LEAVES, (leaf + GROUP) % LEAVES] {
            attempt.set_request_byte(1, asked as u8);
            let opens = !attempt.broken_rules().contains(&SNAPSHOT);
            assert_eq!(opens, asked == leaf, "leaf {leaf} as {asked}");
        }
    }
}

#[test]
fn no_variable_can_change_alone() {
    let attempts = [
        Attempt::figure(Measure::STEPS, tiers()),
        Attempt::figure(Measure::GLUCOSE, DayRule::Mean(None)),
        Attempt::aggregate(Statistic::Mean, Metric::Steps),
    ];
    for attempt in attempts {
        assert_eq!(attempt.system().loose_variables(), [0; 0]);
    }
}

#[test]
fn each_public_input_is_bound() {
    let attempt = Attempt::figure(Measure::STEPS, tiers());
    for (index, rule) in [SNAPSHOT, REQUEST, TABLE, ANSWER, ANSWER, ANSWER].iter().enumerate() {
        let mut inputs = attempt.inputs.map(field::from_scalar);
        inputs[index] += Fr::ONE;
        assert_eq!(build(inputs, &attempt.witness).broken_rules().first(), Some(rule));
    }
}

#[test]
fn a_days_value_and_presence_cannot_change() {
    let broken = broken_by(|attempt| {
        attempt.witness.days[PRESENT].level += Fr::ONE;
        attempt.shift_answer(1, 0);
    });
    assert_eq!(broken, [SNAPSHOT]);
    assert_eq!(broken_by(|attempt| attempt.witness.days[OUTSIDE].level -= Fr::ONE), [SNAPSHOT]);

    let broken = broken_by(|attempt| {
        attempt.witness.days[ABSENT].pieces = only(0);
        attempt.shift_answer(3_000 - 14_000, 1);
    });
    assert_eq!(broken, [SNAPSHOT]);
}

#[test]
fn a_day_cannot_be_put_in_another_piece() {
    // It is exactly at the first tier, where it earns 3.
    for (piece, gain) in [(0, -3), (2, 2), (3, 5)] {
        let broken = broken_in(tiers(), |attempt| {
            attempt.witness.days[PRESENT].pieces = only(piece);
            attempt.shift_answer(gain, 0);
        });
        assert_eq!(broken[0], VALUE, "piece {piece}");
    }
    for (rule, gain) in [(DayRule::AtLeast(WALKED + 1), 1), (DayRule::AtMost(WALKED), -1)] {
        for piece in 1..4 {
            let broken = broken_in(rule, |attempt| {
                attempt.witness.days[PRESENT].pieces = only(piece);
                attempt.shift_answer(gain, 0);
            });
            // A level is its piece's start plus some bits, so in the top piece it comes out as another.
            let expected = if piece == 3 { SNAPSHOT } else { VALUE };
            assert_eq!(broken[0], expected, "{rule:?} in piece {piece}");
        }
    }
}

#[test]
fn a_day_is_in_no_more_than_one_piece() {
    // The second is a whole day by its sum, and would earn 5 + 5 − 3.
    for pieces in [[1, 1, 0, 0], [0, -1, 2, 0]] {
        let lie = |it: &mut Attempt| it.witness.days[PRESENT].pieces = pieces.map(Fr::from);
        assert_eq!(broken_in(tiers(), lie)[0], PIECE);
    }
}

#[test]
fn an_absent_day_holds_nothing_and_a_level_has_16_bits() {
    assert_eq!(broken_by(|attempt| attempt.witness.days[ABSENT].level = Fr::ONE)[0], VALUE);
    for (piece, level, fits) in
        [(0, 0, true), (3, 65_535, true), (3, 65_536, false), (2, 25_000 + 16_384, false)]
    {
        let broken = broken_by(|attempt| {
            attempt.witness.days[PRESENT].pieces = only(piece);
            attempt.witness.days[PRESENT].level = level.into();
        });
        assert_eq!(!broken.contains(&VALUE), fits, "{level}");
    }
}

/// So a failed proof never shows a value, and a made-up one gains no more than the range allows.
#[test]
fn a_value_outside_the_range_is_provable_and_counts_as_the_end_of_the_range() {
    let honest = Attempt::aggregate(Statistic::Sum, Metric::Steps).opening;
    let mut bytes = honest.to_bytes();
    let first_slot = bytes.len() - 4 * (9 + Measure::ALL.len() * 366);
    let wild = Slot::new(Some(45_000), Figure::VALUES).code().to_be_bytes();
    bytes[first_slot + 4 * PRESENT..][..4].copy_from_slice(&wild);
    let opening = Opening::from_bytes(&bytes).unwrap();
    let days = opening.leaves().unwrap().days(Measure::STEPS);
    assert_ne!(slot::hash(Domain::Levels, days), honest.leaves().unwrap().days_hashes[0]);

    let asked = Asked::from(&request(Measure::STEPS, DayRule::Sum(None)));
    let exact = |opening: &Opening| {
        let answer = opening.answer_to(&asked, Scalar::ZERO).unwrap();
        let table = table_hash(&asked.table);
        let confirmation = answer.locked.confirmation();
        let inputs =
            [opening.commitment(), asked.request, table, Scalar::ZERO, confirmation, answer.key];
        let witness = Witness::new(opening, opening.leaves().unwrap(), &asked, &answer.locked);
        assert_eq!(build(inputs.map(field::from_scalar), &witness).broken_rules(), [""; 0]);
        let noise = asked.table.signed_noise(&opening.coins(&asked));
        answer.locked.unlock(answer.key, Scalar::ZERO).unwrap().sum - noise.sum
    };
    assert_eq!(exact(&opening) - exact(&honest), 40_000 - i64::from(WALKED));
}

#[test]
fn no_part_of_the_rule_can_change() {
    type Lie = fn(&mut RequestParts);
    let lies: [Lie; 6] = [
        |parts| parts.cuts[0] -= 1,
        |parts| parts.amounts[2] += 1,
        |parts| parts.shape += 1,
        |parts| parts.measure = 4,
        |parts| (parts.cuts[2], parts.amounts[0]) = (parts.cuts[2] - 1, parts.amounts[0] + 65_536),
        |parts| (parts.first, parts.last) = (parts.first - 1, parts.last + (1 << 24)),
    ];
    for lie in lies {
        assert_eq!(broken_in(tiers(), |attempt| lie(&mut attempt.witness.request))[0], REQUEST);
    }
}

#[test]
fn a_request_that_no_order_gives_has_no_proof() {
    // An unknown shape, a 33rd measure, and the second cut below the first.
    for (place, byte) in [(0, 7), (1, 32), (20, 0)] {
        assert_eq!(broken_in(tiers(), |it| it.set_request_byte(place, byte))[0], REQUEST);
    }
    let mut aggregate = Attempt::aggregate(Statistic::Sum, Metric::Steps);
    aggregate.set_request_byte(1, NEAR as u8);
    assert_eq!(aggregate.broken_rules()[0], REQUEST);
}

#[test]
fn another_rule_has_other_noise() {
    let opening = opening();
    let coins = |rule| opening.coins::<1>(&(&request(Measure::STEPS, rule)).into())[0];
    let rules = [DayRule::AtLeast(7_000), DayRule::AtLeast(7_001), DayRule::AtMost(6_999)];
    let [first, second, third] = rules.map(coins);
    assert!(first != second && first != third);
    assert_eq!(Pieces::of(request(Measure::STEPS, rules[2]).figure).cuts, [23_384; 3]);
}

#[test]
fn a_window_is_inside_the_snapshot_and_runs_forwards() {
    let ends = [(START - 1, START), (START + 9, START + DAYS), (START + 9, START + 8)];
    for (first, last) in ends.into_iter().chain([(START, START + DAYS - 1)]) {
        let broken = broken_by(|attempt| {
            attempt.witness.request.first = first.into();
            attempt.witness.request.last = last.into();
        });
        assert_eq!(broken.contains(&WINDOW), ends.contains(&(first, last)), "{first} to {last}");
    }
}

#[test]
fn the_snapshot_cannot_be_moved_in_time_or_made_longer() {
    let moved = broken_by(|attempt| attempt.set_request_byte(8, (START + 1).to_be_bytes()[3]));
    assert_eq!(moved[0], SNAPSHOT);
    assert_eq!(broken_by(|attempt| attempt.witness.day_count += 1), [SNAPSHOT]);
}

#[test]
fn a_floor_that_is_not_met_has_no_proof() {
    // 200 days have steps.
    for (measure, floor, holds) in
        [(Measure::STEPS, 180, true), (Measure::STEPS, 210, false), (Measure::MOOD, 300, true)]
    {
        let broken = broken_by(|attempt| {
            attempt.commit_to(Coverage::NONE.with(measure, floor), attempt.opening.range());
        });
        assert!(!broken.contains(&SNAPSHOT));
        assert_eq!(!broken.contains(&COVERAGE), holds, "{floor} days of {measure:?}");
    }
    assert_eq!(broken_by(|attempt| attempt.witness.coverage = 0), [SNAPSHOT]);
}

#[test]
fn days_past_the_snapshots_last_do_not_count_for_its_floor() {
    let broken = broken_by(|attempt| {
        attempt.commit_to(Coverage::NONE.with(Measure::STEPS, 180), window(START, START + 199));
    });
    assert!(broken.contains(&COVERAGE) && !broken.contains(&SNAPSHOT));
}

#[test]
fn the_noise_secret_cannot_change() {
    assert_eq!(broken_by(|attempt| attempt.witness.noise_secret += Fr::ONE), [SNAPSHOT, COINS]);
}

#[test]
fn a_threshold_or_a_coin_cannot_change() {
    assert_eq!(broken_by(|attempt| attempt.witness.thresholds[3] += 1), [TABLE]);
    for index in [0, 20, 38] {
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
    assert_eq!(broken[0], COINS);
}

#[test]
fn no_digit_or_sign_of_the_noise_can_change() {
    // The lowest and highest digits of the sum's draw and of the count's, then each sign.
    for index in [0, 25, 26, 36].into_iter().chain(THRESHOLDS..THRESHOLDS + 4) {
        assert_eq!(broken_by(|attempt| attempt.witness.digits[index] ^= true)[0], DIGITS);
    }
}

#[test]
fn the_answer_cannot_change_even_in_the_total_that_is_not_released() {
    for (sum, count) in [(1, 0), (0, 1)] {
        let aggregates = Statistic::ALL.iter().map(|&it| Attempt::aggregate(it, Metric::Steps));
        let figures = [clamped(), DayRule::Sum(None), tiers(), DayRule::AtMost(1)];
        for mut attempt in aggregates.chain(figures.map(|it| Attempt::figure(Measure::STEPS, it))) {
            attempt.shift_answer(sum, count);
            assert_eq!(attempt.broken_rules(), [ANSWER]);
        }
    }
}

#[test]
fn a_key_that_unlocks_nothing_is_refused() {
    assert_eq!(broken_by(|attempt| attempt.inputs[5] = Scalar::ZERO), [ANSWER]);
}
