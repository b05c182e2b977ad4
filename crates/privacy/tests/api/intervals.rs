//! Estimates, their intervals and quoted errors.

use rand::{SeedableRng, rngs::StdRng};
use twinmarket_privacy::{Estimate, NoiseTable, Totals, estimate, expected_error};
use twinmarket_protocol::{
    Aggregate, Coded, Day,
    Metric::{self, HeartRate, Mood, Phq9, SleepMinutes, Steps},
    Statistic::{self, Count, Mean, Sum},
    Window,
};

use crate::{draw, epsilon};

fn over(days: u32, statistic: Statistic, metric: Metric) -> Aggregate {
    let last = Day::from_number(days - 1).expect("a day");
    Aggregate { statistic, metric, window: Window::new(Day::MIN, last).expect("a window") }
}

/// How often, in 4,000 answers over a year in which `days` days hold `value`, the interval holds
/// the truth. Chance moves a coverage of 0.95 by about 0.0035.
fn coverage(statistic: Statistic, metric: Metric, hundredths: u16, days: i64, value: i64) -> f64 {
    let table = NoiseTable::new(statistic, metric, epsilon(hundredths));
    let mut rng = StdRng::seed_from_u64(days.cast_unsigned());
    let truth = match statistic {
        Mean => value,
        Sum => days * value,
        Count => days,
    } as f64;
    let covered = (0..4_000).filter(|_| {
        let noise = draw(&table, &mut rng);
        let noisy = Totals { sum: days * value + noise.sum, count: days + noise.count };
        let Estimate { low, high, .. } =
            estimate(over(366, statistic, metric), epsilon(hundredths), noisy);
        low <= truth && truth <= high
    });
    covered.count() as f64 / 4_000.0
}

#[test]
fn with_enough_data_intervals_cover_95_percent_and_no_more() {
    for (statistic, metric, hundredths, days, value) in [
        (Sum, Steps, 100, 300, 8_000),
        (Sum, Mood, 5, 200, -40),
        (Count, Steps, 5, 180, 0),
        (Mean, Steps, 100, 366, 8_000),
        (Mean, HeartRate, 50, 250, 170),
        (Mean, Mood, 200, 90, -60),
        (Mean, SleepMinutes, 800, 30, 450),
    ] {
        let coverage = coverage(statistic, metric, hundredths, days, value);
        assert!((0.94..0.962).contains(&coverage), "{statistic:?} of {metric:?}: {coverage}");
    }
}

#[test]
fn with_little_data_or_at_the_ends_of_the_range_they_still_cover() {
    for (statistic, metric, hundredths, days, value) in [
        (Sum, Steps, 100, 0, 0),
        (Count, Steps, 800, 366, 0),
        (Mean, Steps, 100, 1, 40_000),
        (Mean, Steps, 5, 20, 0),
        (Mean, HeartRate, 100, 12, 200),
        (Mean, Mood, 400, 3, -100),
        (Mean, Phq9, 800, 1, 13),
        (Mean, Phq9, 800, 4, 27),
    ] {
        let coverage = coverage(statistic, metric, hundredths, days, value);
        assert!(coverage >= 0.94, "{statistic:?} of {metric:?}: {coverage}");
    }
}

/// The least `h` with `2·q^(h + 1) / (1 + q) ≤ 0.05`, from tests/reference/test_noise.py.
#[test]
fn the_error_of_a_total_is_the_least_that_covers() {
    for (hundredths, count, phq9, steps) in
        [(5, 60.0, 1_618.0, 2_396_586.0), (100, 3.0, 81.0, 119_829.0), (800, 0.0, 10.0, 14_979.0)]
    {
        let error =
            |statistic, metric| expected_error(over(30, statistic, metric), epsilon(hundredths));
        assert_eq!([error(Count, Mood), error(Sum, Phq9), error(Sum, Steps)], [count, phq9, steps]);
    }
}

/// At the top of the range both noises act with scale 2Δ/ε, and the sum of two unit Laplace draws
/// exceeds `x` in size with probability `(1 + x/2)·exp(−x)`, which is 0.05 at 4.113.
#[test]
fn the_error_of_a_mean_matches_the_continuous_limit() {
    let limit = 4.113 * (2.0 * 40_000.0 / 0.1) / 366.0;
    let error = expected_error(over(366, Mean, Steps), epsilon(10));
    assert!((error / limit - 1.0).abs() < 0.001, "{error}");
    assert_eq!(expected_error(over(1, Mean, HeartRate), epsilon(5)), 170.0);
}

#[test]
fn a_total_is_not_clamped_but_its_interval_stops_at_what_is_possible() {
    let read = |count| estimate(over(30, Count, Steps), epsilon(100), Totals { sum: 0, count });
    assert_eq!(read(15), Estimate { value: 15.0, low: 12.0, high: 18.0 });
    assert_eq!(read(29), Estimate { value: 29.0, low: 26.0, high: 30.0 });
    assert_eq!(read(-2), Estimate { value: -2.0, low: -2.0, high: 1.0 });
}

#[test]
fn a_mean_is_the_ratio_clamped_to_the_range() {
    let read =
        |sum, count| estimate(over(366, Mean, HeartRate), epsilon(100), Totals { sum, count });
    assert_eq!(read(14_500, 200).value, 72.5);
    let wild = read(900_000, 200);
    assert_eq!((wild.value, wild.high), (200.0, 200.0));
    assert!(wild.low < 195.0);
    for count in [0, -4] {
        assert_eq!(read(500, count), Estimate { value: 115.0, low: 30.0, high: 200.0 });
    }
}

#[test]
fn any_totals_give_a_finite_ordered_estimate() {
    let numbers = [i64::MIN, -1, 0, 1, 366, i64::MAX];
    let totals = numbers.map(|sum| numbers.map(|count| Totals { sum, count }));
    for &statistic in Statistic::ALL {
        for (&metric, hundredths) in Metric::ALL.iter().flat_map(|m| [(m, 5), (m, 800)]) {
            for &noisy in totals.as_flattened() {
                let Estimate { value, low, high } =
                    estimate(over(30, statistic, metric), epsilon(hundredths), noisy);
                assert!(low.is_finite() && high.is_finite(), "{noisy:?}");
                assert!(low <= value && value <= high, "{noisy:?}");
            }
        }
    }
}
