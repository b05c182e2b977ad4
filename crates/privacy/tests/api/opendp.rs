//! Our errors beside OpenDP 0.16.0's for the same query and ε. opendp_errors.py prints the table.

use rand::{SeedableRng, rngs::StdRng};
use twinmarket_privacy::{NoiseTable, Totals, estimate};
use twinmarket_protocol::{
    Aggregate, Day,
    Metric::{self, *},
    Statistic::{self, *},
    Window,
};

use crate::{draw, epsilon};

const DRAWS: usize = 40_000;
const DAYS_WITH_DATA: i64 = 300;
/// A metric, its value on each day with data, and ε in hundredths. Then OpenDP's errors: those that
/// 95% of sums and of counts stay within, and the mean size of a mean's.
const OPENDP: [(Metric, i64, u16, i64, i64, f64); 18] = [
    (Steps, 8000, 10, 1198293, 30, 2727.0),
    (Steps, 8000, 100, 119829, 3, 276.3),
    (Steps, 8000, 800, 14979, 0, 33.36),
    (HeartRate, 70, 10, 5991, 30, 14.35),
    (HeartRate, 70, 100, 599, 3, 1.443),
    (HeartRate, 70, 800, 75, 0, 0.1703),
    (RestingHeartRate, 60, 10, 3894, 30, 9.9),
    (RestingHeartRate, 60, 100, 389, 3, 0.9973),
    (RestingHeartRate, 60, 800, 49, 0, 0.1135),
    (SleepMinutes, 420, 10, 28759, 30, 73.19),
    (SleepMinutes, 420, 100, 2876, 3, 7.222),
    (SleepMinutes, 420, 800, 359, 0, 0.8217),
    (Mood, -20, 10, 5991, 30, 13.51),
    (Mood, -20, 100, 599, 3, 1.343),
    (Mood, -20, 800, 75, 0, 0.1672),
    (Phq9, 9, 10, 809, 30, 1.977),
    (Phq9, 9, 100, 81, 3, 0.1956),
    (Phq9, 9, 800, 10, 0, 0.0229),
];

fn noises(statistic: Statistic, metric: Metric, hundredths: u16) -> impl Iterator<Item = Totals> {
    let table = NoiseTable::new(statistic, metric, epsilon(hundredths));
    let mut rng = StdRng::seed_from_u64(hundredths.into());
    (0..DRAWS).map(move |_| draw(&table, &mut rng))
}

/// Chance moves a share of 5% by about 0.11%.
#[test]
fn sums_and_counts_stay_within_its_errors() {
    for (metric, _, hundredths, sum, count, _) in OPENDP {
        for (statistic, limit) in [(Sum, sum), (Count, count)] {
            let is_beyond = |noise: &Totals| (noise.sum + noise.count).abs() > limit;
            let share = noises(statistic, metric, hundredths).filter(is_beyond).count() as f64
                / DRAWS as f64;
            assert!(share < 0.054, "{statistic:?} of {metric:?} at {hundredths}: {share}");
        }
    }
}

/// Chance moves the ratio of two such figures by about 0.7%.
#[test]
fn a_mean_errs_by_no_more() {
    for (metric, value, hundredths, _, _, theirs) in OPENDP {
        let (low, high) = metric.range().into_inner();
        let window = Window::new(Day::MIN, Day::from_number(365).expect("a day")).expect("a year");
        let read = |noise: Totals| {
            let noisy = Totals {
                sum: value * DAYS_WITH_DATA + noise.sum,
                count: DAYS_WITH_DATA + noise.count,
            };
            (noisy, (noisy.sum as f64 / noisy.count as f64).clamp(low.into(), high.into()))
        };
        // `estimate` also finds an interval, which is too slow for every draw.
        for (noisy, mean) in noises(Mean, metric, hundredths).take(20).map(read) {
            let aggregate = Aggregate { statistic: Mean, metric, window };
            assert_eq!(estimate(aggregate, epsilon(hundredths), noisy).value, mean);
        }
        let error = |noise| (read(noise).1 - value as f64).abs();
        let ours = noises(Mean, metric, hundredths).map(error).sum::<f64>() / DRAWS as f64;
        assert!(ours < 1.025 * theirs, "{metric:?} at {hundredths}: {ours} against {theirs}");
    }
}
