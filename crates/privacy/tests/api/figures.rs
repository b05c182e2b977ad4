//! A figure's intervals, and the verdict on what it can tell.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_privacy::{
    COIN_BITS, Estimate, NoiseTable, Prospect, Totals, Worth, estimate_figure,
};
use twinmarket_protocol::{Day, Epsilon, Figure, Measure, Query, Rule, Window};

use crate::epsilon;

fn over(days: u32, measure: Measure, rule: Rule) -> Figure {
    let window = Window::new(Day::MIN, Day::from_number(days - 1).expect("a day"));
    Figure::new(measure, rule, window.expect("a window")).expect("a figure")
}

fn mean(clamp: &str) -> Rule {
    Rule::Mean(Some(clamp.parse().expect("a clamp")))
}

fn prospect(figure: Figure, hundredths: u16) -> Prospect {
    Prospect::of(Query::Figure(figure), epsilon(hundredths)).expect("about days")
}

/// Chance moves a coverage of 0.95 by about 0.0035.
#[test]
fn intervals_hold_the_truth_and_errors_stay_within_the_quote() {
    let points = Rule::Points("7000:3,10000:8".parse().expect("tiers"));
    // The exact totals are centred by hand.
    for (figure, sum, count, truth) in [
        (over(30, Measure::STEPS, Rule::Mean(None)), 30 * -12_000, 30, 8_000.0),
        (over(90, Measure::STEPS, mean("0:25000")), 90 * 12_500, 90, 25_000.0),
        (over(90, Measure::MOOD, mean("-61:20")), 3 * -39, 3, -60.0),
        (over(30, Measure::STEPS, Rule::AtLeast(7_000)), 17, 0, 17.0),
        (over(30, Measure::STEPS, points), 120, 0, 120.0),
    ] {
        let table = NoiseTable::of_figure(figure, Epsilon::ONE);
        let quoted = prospect(figure, 100).error(count as u32);
        let mut rng = StdRng::seed_from_u64(7);
        let (mut covered, mut within) = (0, 0);
        for _ in 0..4_000 {
            let noise = table.signed_noise(&[0; _].map(|_: u8| rng.gen_range(0..1 << COIN_BITS)));
            let noisy = Totals { sum: sum + noise.sum, count: count + noise.count };
            let Estimate { value, low, high } = estimate_figure(figure, Epsilon::ONE, noisy);
            covered += u32::from(low <= truth && truth <= high);
            within += u32::from((value - truth).abs() <= quoted);
        }
        assert!(covered > 3_760 && within > 3_760, "{figure}: {covered} and {within}");
    }
}

#[test]
fn an_answer_is_worth_something_only_if_it_beats_a_guess() {
    let active = Rule::AtLeast(7_000);
    for (rule, days, with_data, hundredths, worth) in [
        (Rule::Mean(None), 366, 300, 100, Worth::Something),
        (Rule::Mean(None), 366, 8, 100, Worth::Little),
        (Rule::Mean(None), 366, 0, 800, Worth::Nothing),
        (Rule::Mean(None), 20, 20, 100, Worth::Little),
        (mean("0:25000"), 20, 20, 100, Worth::Something),
        (Rule::Mean(None), 2, 2, 100, Worth::Nothing),
        (active, 30, 30, 100, Worth::Something),
        (active, 7, 7, 100, Worth::Little),
        (active, 30, 30, 5, Worth::Nothing),
        (active, 1, 1, 800, Worth::Something),
    ] {
        let prospect = prospect(over(days, Measure::STEPS, rule), hundredths);
        assert_eq!(prospect.worth(with_data), worth, "{rule:?} over {with_data} days");
    }
    assert_eq!(prospect(over(30, Measure::STEPS, active), 100).error(30), 3.0);
}

#[test]
fn a_total_whose_interval_holds_every_possibility_tells_nothing() {
    let figure = over(5, Measure::STEPS, Rule::AtLeast(7_000));
    for (sum, worth) in [(2, Worth::Nothing), (5, Worth::Little)] {
        let estimate = estimate_figure(figure, Epsilon::ONE, Totals { sum, count: 0 });
        assert_eq!(prospect(figure, 100).worth_of(estimate), worth, "{sum} days");
    }
}

#[test]
fn a_mean_that_was_drawn_from_few_days_says_so() {
    let figure = over(366, Measure::STEPS, Rule::Mean(None));
    for (count, worth) in [(-1, Worth::Nothing), (8, Worth::Little), (300, Worth::Something)] {
        let estimate =
            estimate_figure(figure, Epsilon::ONE, Totals { sum: count * -12_000, count });
        assert_eq!(prospect(figure, 100).worth_of(estimate), worth, "{count} days");
    }
}
