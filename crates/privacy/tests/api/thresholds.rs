//! Sensitivities and tables. The expected thresholds are `⌊2^60 / (1 + exp(2^i · rate))⌋`, from
//! tests/reference/test_noise.py.

use twinmarket_privacy::{COINS, NoiseTable, SUM_DIGITS, Totals, sum_sensitivity};
use twinmarket_protocol::{Epsilon, Metric, Statistic};

use crate::{SENSITIVITIES, epsilon};

#[test]
fn a_sums_sensitivity_covers_a_day_added_removed_or_changed() {
    for (metric, sensitivity) in SENSITIVITIES {
        assert_eq!(sum_sensitivity(metric), sensitivity);
    }
}

#[test]
fn a_mean_gives_each_total_half_of_epsilon() {
    let table = NoiseTable::new(Statistic::Mean, Metric::Steps, Epsilon::MIN);
    let (sum, count) = table.thresholds().split_at(SUM_DIGITS);
    // Rate 0.025 / 40,000.
    assert_eq!(
        [sum[0], sum[1], sum[13], sum[21], sum[25]],
        [576460572159438393, 576460392015453298, 574985016001320458, 244841774439678310, 899465119]
    );
    // Rate 0.025.
    assert_eq!([count[0], count[5], count[10]], [569255368176144877, 357435087684871495, 8787412]);
}

#[test]
fn a_sum_spends_all_of_epsilon_and_leaves_the_count_alone() {
    let table = NoiseTable::new(Statistic::Sum, Metric::HeartRate, epsilon(100));
    let thresholds = table.thresholds();
    // Rate 1 / 200.
    assert_eq!(thresholds[..2], [575019603425057174, 573578472560864193]);
    assert_eq!(thresholds[10..14], [6848955791060953, 41172641950260, 1470444881, 1]);
    assert_eq!(thresholds[14..], [0; 23]);
}

#[test]
fn a_count_spends_all_of_epsilon_and_leaves_the_sum_alone() {
    let mut expected = [0; 37];
    // Rate 8.
    expected[26..29].copy_from_slice(&[386632376987514, 129744208357, 14600]);
    let table = NoiseTable::new(Statistic::Count, Metric::Mood, Epsilon::MAX);
    assert_eq!(table.thresholds(), &expected);
}

#[test]
fn a_coin_below_its_threshold_sets_its_digit() {
    let table = NoiseTable::new(Statistic::Mean, Metric::Steps, Epsilon::MIN);
    let mut coins: [u64; COINS] = std::array::from_fn(|index| table.thresholds()[index / 2]);
    assert_eq!(table.noise(&coins), Totals { sum: 0, count: 0 });
    for index in [0, 7, 50, 54, 73] {
        coins[index] -= 1;
    }
    assert_eq!(table.noise(&coins), Totals { sum: 1 - 8 + (1 << 25), count: 2 - 1_024 });
}
