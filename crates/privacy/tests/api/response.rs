//! Randomized bands. The expected values are from tests/reference/test_noise.py.

use twinmarket_privacy::{COIN_BITS, band_accuracy, band_threshold};

use crate::epsilon;

#[test]
fn a_threshold_is_its_share_of_the_coins_rounded_up() {
    for (hundredths, threshold) in [
        (5, 377849580778372913),
        (6, 376545738833667359),
        (100, 244351979496608901),
        (200, 122794186386654662),
        (799, 390384550021112),
        (800, 386502763235438),
    ] {
        assert_eq!(band_threshold(epsilon(hundredths)), threshold);
    }
    let all = (5..=800).map(|hundredths| u128::from(band_threshold(epsilon(hundredths))));
    assert_eq!(all.sum::<u128>(), 61575814395040120573);
}

#[test]
fn the_true_band_is_e_to_the_epsilon_times_as_likely_as_each_other() {
    for hundredths in 5..=800 {
        let moved = band_threshold(epsilon(hundredths));
        let odds = ((1 << COIN_BITS) - 2 * moved) as f64 / moved as f64;
        assert!((odds.ln() - f64::from(hundredths) / 100.0).abs() < 1e-12, "{hundredths}");
    }
}

#[test]
fn accuracy_is_the_chance_that_the_band_stays() {
    for (hundredths, accuracy) in
        [(5, 0.344535461835762), (100, 0.576116884765829), (800, 0.999329524583086)]
    {
        assert!((band_accuracy(epsilon(hundredths)) - accuracy).abs() < 1e-14);
    }
}
