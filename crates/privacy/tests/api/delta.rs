//! The bound on δ, for every table that an order can name.

use num_bigint::BigUint;
use twinmarket_privacy::{COIN_BITS, DELTA_PER_ANSWER, NoiseTable, SUM_DIGITS};
use twinmarket_protocol::{Coded, Day, Figure, Measure, Rule, Statistic, Window};

use crate::{SENSITIVITIES, epsilon};

/// Fractional bits in the reference arithmetic.
const SCALE: usize = 320;

/// `exp(−numerator / denominator)` as `(1 − x/2^128)^(2^128)`, which is right to about 2^-128 and
/// shares no step with the crate's series.
fn exp_of_minus(numerator: u16, denominator: u32) -> BigUint {
    let base = one() - (BigUint::from(numerator) << (SCALE - 128)) / denominator;
    (0..128).fold(base, |power, _| (&power * &power) >> SCALE)
}

fn one() -> BigUint {
    BigUint::from(1u8) << SCALE
}

/// A fixed-point number below 1, rounded up by enough to cover the reference's own error.
fn rounded_up(number: &BigUint) -> f64 {
    let top = u128::try_from(number >> (SCALE - 100)).expect("below 1");
    (top + 2) as f64 / 2f64.powi(100)
}

/// A bound on the total variation between the noise from `thresholds` and discrete Laplace noise.
fn distance(thresholds: &[u64], numerator: u16, denominator: u32) -> f64 {
    let mut power = exp_of_minus(numerator, denominator);
    let mut rounding = 0.0;
    for threshold in thresholds {
        let ideal = (&power << SCALE) / (one() + &power);
        let actual = BigUint::from(*threshold) << (SCALE - COIN_BITS);
        rounding += rounded_up(&if ideal > actual { ideal - actual } else { actual - ideal });
        power = (&power * &power) >> SCALE;
    }
    // `power` is now the chance that an ideal draw needs more digits. The noise is two draws.
    2.0 * (rounding + rounded_up(&power))
}

#[test]
fn delta_is_within_its_bound_for_every_epsilon_metric_and_statistic() {
    assert_eq!(DELTA_PER_ANSWER, 2f64.powi(-40));
    // The coins are the low 180 bits of 25 elements of a field with more than 2^253.
    let bias = 25.0 * 2f64.powi(180 - 253);
    let mut worst = 0f64;
    for hundredths in 5..=800 {
        for (metric, sensitivity) in SENSITIVITIES {
            for &statistic in Statistic::ALL {
                let table = NoiseTable::new(statistic, metric, epsilon(hundredths));
                let (sum, count) = table.thresholds().split_at(SUM_DIGITS);
                let noise = match statistic {
                    Statistic::Sum => distance(sum, hundredths, 100 * sensitivity),
                    Statistic::Count => distance(count, hundredths, 100),
                    Statistic::Mean => {
                        distance(sum, hundredths, 200 * sensitivity)
                            + distance(count, hundredths, 200)
                    }
                };
                worst = worst.max((1.0 + (f64::from(hundredths) / 100.0).exp()) * (noise + bias));
            }
        }
    }
    assert!(worst <= DELTA_PER_ANSWER, "δ reaches 2^{}", worst.log2());
}

/// The first threshold also serves both signs, so twice `distance` bounds one draw with a sign.
#[test]
fn delta_is_within_its_bound_for_the_widest_and_the_narrowest_figures() {
    let window = Window::new(Day::MIN, Day::MIN).expect("a day");
    let clamp = |text: &str| Some(text.parse().expect("a clamp"));
    let points = |text: &str| Rule::Points(text.parse().expect("tiers"));
    // With the scale of the total's noise at ε = 1, worked out from the rule.
    let cases = [
        (Measure::STEPS, points("1:65535"), 65_535),
        (Measure::STEPS, points("7000:3,10000:8,12500:5"), 8),
        (Measure::STEPS, Rule::AtMost(7_000), 1),
        (Measure::GAD7, Rule::Count, 1),
        (Measure::STEPS, Rule::Sum(clamp("5000:25000")), 25_000),
        (Measure::MOOD, Rule::Sum(clamp("-90:-80")), 90),
        (Measure::MOOD, Rule::Sum(None), 200),
        (Measure::STEPS, Rule::Mean(None), 40_000),
        (Measure::MOOD, Rule::Mean(clamp("-61:20")), 82),
        (Measure::MOOD, Rule::Mean(clamp("0:1")), 2),
    ];
    for (hundredths, (measure, rule, scale)) in
        (5..=800).step_by(5).flat_map(|it| cases.map(|case| (it, case)))
    {
        let figure = Figure::new(measure, rule, window).expect("a figure");
        let table = NoiseTable::of_figure(figure, epsilon(hundredths));
        let (sum, count) = table.thresholds().split_at(SUM_DIGITS);
        let mut noise = distance(sum, hundredths, 100 * scale);
        match rule {
            Rule::Mean(_) => noise += distance(count, hundredths, 200),
            _ => assert_eq!(count, [0; 11]),
        }
        let bias = 13.0 * 2f64.powi(180 - 253);
        let delta = (1.0 + (f64::from(hundredths) / 100.0).exp()) * (2.0 * noise + bias);
        assert!(delta <= DELTA_PER_ANSWER, "{rule:?} at {hundredths}: 2^{}", delta.log2());
    }
}
