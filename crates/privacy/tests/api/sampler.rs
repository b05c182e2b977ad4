//! Pearson's test of the sampler against the exact discrete Laplace distribution.

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_privacy::{COIN_BITS, NoiseTable, Totals};
use twinmarket_protocol::{Metric, Statistic};

use crate::{draw, epsilon};

const DRAWS: usize = 50_000;
/// The upper end of each bin but the last, in units of a width that suits the noise.
const EDGES: [i64; 10] = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4];
/// The 99.9th percentile of χ² with ten degrees of freedom.
const CRITICAL: f64 = 29.588;

fn sample(statistic: Statistic, metric: Metric, hundredths: u16) -> Vec<Totals> {
    let table = NoiseTable::new(statistic, metric, epsilon(hundredths));
    let mut rng = StdRng::seed_from_u64(hundredths.into());
    (0..DRAWS).map(|_| draw(&table, &mut rng)).collect()
}

fn chi_squared(draws: impl Iterator<Item = i64>, rate: f64) -> f64 {
    let width = (0.7 / rate).ceil() as i64;
    let mut observed = [0.0; EDGES.len() + 1];
    for noise in draws {
        observed[EDGES.partition_point(|edge| edge * width < noise)] += 1.0;
    }
    let at_least = |n: i64| (-rate * n as f64).exp() / (1.0 + (-rate).exp());
    let at_most = |n: i64| if n < 0 { at_least(-n) } else { 1.0 - at_least(n + 1) };
    let cumulative = [&[0.0][..], &EDGES.map(|edge| at_most(edge * width)), &[1.0]].concat();
    let expected = cumulative.windows(2).map(|pair| (pair[1] - pair[0]) * DRAWS as f64);
    expected.zip(observed).map(|(expected, seen)| (seen - expected).powi(2) / expected).sum()
}

#[test]
fn a_counts_noise_fits() {
    let draws = sample(Statistic::Count, Metric::Steps, 100);
    assert!(chi_squared(draws.iter().map(|noise| noise.count), 1.0) < CRITICAL);
    assert!(draws.iter().all(|noise| noise.sum == 0));
}

#[test]
fn a_sums_noise_fits() {
    let draws = sample(Statistic::Sum, Metric::Phq9, 800);
    assert!(chi_squared(draws.iter().map(|noise| noise.sum), 8.0 / 27.0) < CRITICAL);
    assert!(draws.iter().all(|noise| noise.count == 0));
}

#[test]
fn the_widest_noise_fits_and_its_two_parts_are_independent() {
    let draws = sample(Statistic::Mean, Metric::Steps, 5);
    assert!(chi_squared(draws.iter().map(|noise| noise.sum), 0.025 / 40_000.0) < CRITICAL);
    assert!(chi_squared(draws.iter().map(|noise| noise.count), 0.025) < CRITICAL);
    // Shared coins would tie the parities together. Fair ones agree 25,000 ± 112 times.
    let agreed = draws.iter().filter(|noise| (noise.sum + noise.count) % 2 == 0).count();
    assert!(agreed.abs_diff(DRAWS / 2) < 450, "{agreed}");
}

#[test]
fn one_draw_with_a_sign_fits_too_and_its_two_parts_are_independent() {
    for (metric, hundredths, sum_rate, count_rate) in
        [(Metric::Steps, 5, 0.025 / 40_000.0, 0.025), (Metric::Phq9, 200, 1.0 / 27.0, 1.0)]
    {
        let table = NoiseTable::new(Statistic::Mean, metric, epsilon(hundredths));
        let mut rng = StdRng::seed_from_u64(1);
        let mut draw = || table.signed_noise(&[0; _].map(|_: u8| rng.gen_range(0..1 << COIN_BITS)));
        let draws: Vec<Totals> = (0..DRAWS).map(|_| draw()).collect();
        assert!(chi_squared(draws.iter().map(|noise| noise.sum), sum_rate) < CRITICAL);
        assert!(chi_squared(draws.iter().map(|noise| noise.count), count_rate) < CRITICAL);
        let leaning: i64 =
            draws.iter().map(|noise| noise.sum.signum() * noise.count.signum()).sum();
        assert!(leaning.abs() < 900, "{leaning}");
    }
}

#[test]
fn a_total_that_is_not_released_has_no_noise_with_a_sign() {
    let table = NoiseTable::new(Statistic::Count, Metric::Steps, epsilon(100));
    for coin in [0, (1 << COIN_BITS) - 1] {
        let noise = table.signed_noise(&[coin; _]);
        assert_eq!((noise.sum, noise.count.signum()), (0, if coin == 0 { 1 } else { -1 }));
    }
}

#[test]
fn noise_that_is_a_tenth_too_small_does_not_fit() {
    let draws = sample(Statistic::Count, Metric::Steps, 110);
    assert!(chi_squared(draws.iter().map(|noise| noise.count), 1.0) > CRITICAL);
}
