//! A cohort's noise is enough for its vectors, and its intervals cover the truth.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_privacy::CohortMechanism;
use twinmarket_protocol::{
    Day, Epsilon, Metric, Window,
    cohort::{Question, Summary},
};

fn mechanism(summary: Summary, bins: u8, hundredths: u16) -> CohortMechanism {
    let (metric, window) = (Metric::Mood, Window::new(Day::MIN, Day::MIN).expect("a day"));
    CohortMechanism::new(
        Question { summary, bins, metric, window },
        Epsilon::from_hundredths(hundredths).expect("in range"),
    )
}

#[test]
fn no_person_moves_the_sum_further_than_opendp_allows_for_its_noise() {
    // The least σ / Δ for (ε, 1e-7) by OpenDP 0.16.0's conversion from zCDP.
    for (hundredths, least) in [(5, 85.8291), (100, 4.9767), (800, 0.7375)] {
        for (summary, bins) in [(Summary::Mean, 1), (Summary::Count, 1), (Summary::Histogram, 32)] {
            let mechanism = mechanism(summary, bins, hundredths);
            let length = |value| {
                mechanism.encode(value).iter().map(|&it| (it as f64).powi(2)).sum::<f64>().sqrt()
            };
            let values = (-150..=150).map(f64::from).chain([f64::INFINITY, f64::NEG_INFINITY]);
            let longest = values.map(Some).map(length).fold(0.0, f64::max);
            let ratio = mechanism.sigma() as f64 / longest;
            assert!((least..1.03 * least).contains(&ratio), "{summary:?} {hundredths}: {ratio}");
            assert_eq!(length(None), 0.0);
        }
    }
}

#[test]
fn the_intervals_cover_the_truth_about_95_times_in_100() {
    let mut random = StdRng::seed_from_u64(1);
    // Box and Muller's transform.
    let mut normal = || {
        let (radius, turn): (f64, f64) = (1.0 - random.r#gen::<f64>(), random.r#gen());
        (-2.0 * radius.ln()).sqrt() * (std::f64::consts::TAU * turn).cos()
    };
    for (summary, truth) in [(Summary::Mean, -60.0), (Summary::Count, 200.0)] {
        let mechanism = mechanism(summary, 1, 100);
        let (one, sigma) = (mechanism.encode(Some(-60.0)), mechanism.sigma() as f64);
        let mut covers = || {
            let totals: Vec<i64> = one
                .iter()
                .map(|value| 200 * value + (sigma * (normal() + normal())) as i64)
                .collect();
            let estimate = mechanism.estimate(&totals, 300)[0];
            (estimate.low..=estimate.high).contains(&truth)
        };
        let covered = (0..10_000).filter(|_| covers()).count();
        assert!((9_400..9_600).contains(&covered), "{summary:?}: {covered}");
    }
}

#[test]
fn totals_that_a_dishonest_aggregator_made_up_still_give_an_ordered_interval() {
    for totals in [[0, 0], [i64::MAX, 1], [i64::MIN, i64::MAX], [i64::MAX, i64::MAX], [5, i64::MIN]]
    {
        let it = mechanism(Summary::Mean, 1, 100).estimate(&totals, 10)[0];
        assert!(
            -100.0 <= it.low && it.low <= it.value && it.value <= it.high && it.high <= 100.0,
            "{it:?}"
        );
    }
}
