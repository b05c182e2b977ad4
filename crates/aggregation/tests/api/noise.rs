//! The noise that each side releases. It comes from the operating system, so each check is set to
//! fail by chance about once in 10^9 runs at most.

use twinmarket_aggregation::{Error, Scheme, Side};
use twinmarket_test_kit::slow;

use crate::Pair;

const DRAWS: usize = 1 << 17;

fn noise(sigmas: [u64; 2]) -> Vec<i64> {
    Pair::new(&Scheme::new(DRAWS, 1).expect("in range")).total(sigmas)
}

/// A chi-square variable exceeds this with probability below e^-21 (Laurent and Massart).
fn chi_square_limit(freedom: f64) -> f64 {
    freedom + 2.0 * (freedom * 21.0).sqrt() + 2.0 * 21.0
}

#[slow]
#[test]
fn each_side_draws_the_exact_discrete_gaussian() {
    for sigma in [1i64, 2, 7, 1_000] {
        // The outermost bins take the tails, so that every bin expects over 50 draws.
        let (width, reach) = ((sigma / 8).max(1), 3 * sigma);
        let bin = |value: i64| ((value.clamp(-reach, reach) + reach) / width) as usize;
        let mut masses = vec![0.0; bin(reach) + 1];
        for value in -12 * sigma..=12 * sigma {
            masses[bin(value)] += (-0.5 * (value as f64 / sigma as f64).powi(2)).exp();
        }
        let scale = DRAWS as f64 / masses.iter().sum::<f64>();

        for sigmas in [[sigma.unsigned_abs(), 0], [0, sigma.unsigned_abs()]] {
            let mut counts = vec![0.0; masses.len()];
            noise(sigmas).into_iter().for_each(|value| counts[bin(value)] += 1.0);
            let misfit =
                |(count, mass): (&f64, &f64)| (count - mass * scale).powi(2) / (mass * scale);
            let statistic: f64 = counts.iter().zip(&masses).map(misfit).sum();
            assert!(statistic < chi_square_limit(masses.len() as f64 - 1.0), "{sigmas:?}");
        }
    }
}

#[slow]
#[test]
fn the_two_sides_add_their_full_variance_independently() {
    for sigma in [50, Scheme::MOST_SIGMA] {
        let noise = noise([sigma; 2]);
        let squares: f64 = noise.iter().map(|&value| (value as f64 / sigma as f64).powi(2)).sum();
        // The standard errors are 0.008 and 0.0014.
        assert!((squares / DRAWS as f64 - 2.0).abs() < 0.055, "{sigma}");
        let odd = noise.iter().filter(|&value| value % 2 != 0).count();
        assert!((odd as f64 / DRAWS as f64 - 0.5).abs() < 0.01, "{sigma}");
    }
}

#[test]
fn each_side_draws_the_exact_discrete_laplace() {
    const DRAWS: usize = 1 << 15;
    let scheme = Scheme::with_total(DRAWS, 1).unwrap();
    for (numerator, denominator) in [(100, 100), (200, 35)] {
        let noisy = scheme.sum(Side::First).release_with_laplace(numerator, denominator).unwrap();
        let plain = scheme.sum(Side::Second).release(0).unwrap();
        let noise = scheme.combine([&noisy, &plain], 0).unwrap();

        let q = (-f64::from(denominator) / f64::from(numerator)).exp();
        let reach = i64::from(4 * numerator / denominator);
        let misfit = |bin: i64| {
            let tail = if bin.abs() == reach { 1.0 } else { 1.0 - q };
            let expected = DRAWS as f64 * tail / (1.0 + q) * q.powi(bin.abs() as i32);
            let found = noise.iter().filter(|&&value| value.clamp(-reach, reach) == bin).count();
            (found as f64 - expected).powi(2) / expected
        };
        assert!((-reach..=reach).map(misfit).sum::<f64>() < chi_square_limit(2.0 * reach as f64));
    }
    assert_eq!(scheme.sum(Side::First).release_with_laplace(0, 1), Err(Error::UnsupportedScale));
}

#[test]
fn noise_is_added_to_the_sum() {
    let mut pair = Pair::new(&Scheme::new(100, 1 << 20).unwrap());
    pair.add(&[-1_000_000; 100]);
    let total = pair.total([10, 10]);
    assert!(total.iter().all(|total| total.abs_diff(-1_000_000) < 150));
    assert!(total.iter().any(|&total| total != -1_000_000));
}
