//! The fixed-point units that inference and the circuit share. Only weights are ever rounded:
//! inputs are exact, and products keep all their digits.
//!
//! - An input is `(value − centre) / spread`, or 0 if missing. Its unit is 1/90,000, which is exact
//!   for every feature.
//! - A weight or bias has 21 bits, in units of 1/32,000. It is rounded to the nearest, with halves
//!   away from zero.
//! - A hidden unit's sum and the logit are in the product of those two units. Their sizes are below
//!   2^42 and 2^47.
//!
//! Only the high-risk logit less the low-risk one matters, so each hidden unit has one output
//! weight `v`. Since `v·relu(z) = ±relu(|v|·z)`, `|v|` is multiplied into the unit's weights and
//! bias before they are rounded, and only its sign remains. Unused features and units have zeros.
//!
//! The score, in hundredths, is how many of 100 edges the logit reaches. Edge `k` is
//! `ln(p / (1 − p))` at `p = (k − 0.5) / 100`, rounded to millionths.
//!
//! The score is within 0.0078 of the floating-point model's, for all parameters within ±4 and all
//! features. The sizes of a unit's inputs, with 1 for the bias, add up to at most 44.3. So rounding
//! the weights moves the logit by at most `(16 × 44.3 + 1) / 64,000 = 0.0111`, and the score by a
//! quarter of that. Rounding to hundredths adds 0.005.

use twinmarket_model::Scaling;
use twinmarket_protocol::Feature;

use crate::slot::Slot;

/// An input of 1. Every feature's spread divides it.
pub(super) const INPUT_ONE: i64 = 90_000;
/// A weight of 1. The largest, 32, just fits [`WEIGHT_BITS`].
pub(super) const WEIGHT_ONE: i64 = 32_000;
/// The width of a weight, with its sign.
pub(super) const WEIGHT_BITS: usize = 21;
/// Added to a weight to store it without a sign.
pub(super) const WEIGHT_OFFSET: i64 = 1 << (WEIGHT_BITS - 1);
/// No weights and inputs take a hidden unit's sum to 2^this in size.
pub(super) const SUM_BITS: usize = 42;
/// Nor the logit, which adds up 16 of those and a bias.
pub(super) const LOGIT_BITS: usize = 47;
/// The top of the scores, in hundredths.
pub(super) const TOP_SCORE: usize = 100;

/// `ln(p / (1 − p))` in millionths, for `p` = 0.505, 0.515, …, 0.995. It is a table because `ln`
/// may differ between platforms.
const UPPER_EDGES: [i64; TOP_SCORE / 2] = [
    20001, 60018, 100083, 140229, 180488, 220894, 261480, 302281, 343333, 384674, 426343, 468379,
    510826, 553728, 597133, 641091, 685657, 730888, 776846, 823600, 871222, 919793, 969401,
    1020141, 1072121, 1125460, 1180290, 1236763, 1295046, 1355332, 1417843, 1482832, 1550597,
    1621486, 1695912, 1774368, 1857455, 1945910, 2040656, 2142863, 2254058, 2376273, 2512306,
    2666159, 2843852, 3055049, 3316780, 3663562, 4184591, 5293305,
];

/// The logits at which the rounded score becomes 1, 2, …, 100.
pub(super) fn score_edges() -> impl Iterator<Item = i64> {
    let lower = UPPER_EDGES.into_iter().rev().map(|edge| -edge);
    lower.chain(UPPER_EDGES).map(|millionths| millionths * (INPUT_ONE * WEIGHT_ONE / 1_000_000))
}

/// The logistic function of `logit`, in hundredths.
pub(super) fn score(logit: i64) -> u8 {
    score_edges().map(|edge| u8::from(logit >= edge)).sum()
}

/// A feature's input is `presence × bottom + offset × step`, which is 0 if it is missing.
pub(super) struct InputScale {
    /// The input at the bottom of the feature's range.
    pub(super) bottom: i64,
    /// What one more of the feature's own unit adds.
    pub(super) step: i64,
}

impl InputScale {
    pub(super) fn of(feature: Feature) -> Self {
        let Scaling { centre, spread, .. } = Scaling::of(feature);
        let step = INPUT_ONE as f64 / spread;
        let bottom = (f64::from(*feature.range().start()) - centre) * step;
        Self { bottom: bottom as i64, step: step as i64 }
    }

    pub(super) fn input(&self, slot: Slot) -> i64 {
        i64::from(slot.presence()) * self.bottom + i64::from(slot.offset()) * self.step
    }
}

#[cfg(test)]
mod tests {
    use twinmarket_model::Model;
    use twinmarket_protocol::Coded;

    use super::*;
    use crate::Weights;

    fn input(feature: Feature, value: i32) -> i64 {
        InputScale::of(feature).input(Slot::new(Some(value), feature.range()))
    }

    #[test]
    fn every_input_is_exact() {
        for &feature in Feature::ALL {
            let Scaling { centre, spread, .. } = Scaling::of(feature);
            for value in feature.range() {
                assert_eq!(
                    input(feature, value) as f64 * spread,
                    (f64::from(value) - centre) * 9e4
                );
            }
        }
    }

    #[test]
    fn the_widths_hold_any_model_and_rounding_keeps_its_bound() {
        let largest = f64::from(Model::LARGEST_PARAMETER);
        assert!(2.0 * largest * largest * (WEIGHT_ONE as f64) < WEIGHT_OFFSET as f64);

        let furthest = |&feature| input(feature, i32::MIN).abs().max(input(feature, i32::MAX));
        let reach = Feature::ALL.iter().map(furthest).sum::<i64>() + INPUT_ONE;
        assert!(reach * WEIGHT_OFFSET < 1 << SUM_BITS);
        let logit_reach = Weights::HIDDEN as i64 * reach + INPUT_ONE;
        assert!(logit_reach * WEIGHT_OFFSET < 1 << LOGIT_BITS);

        // Each weight is off by half a step at most, and the logistic function's slope is 1/4.
        let logit_error = logit_reach as f64 / (2 * INPUT_ONE * WEIGHT_ONE) as f64 + 0.5e-6;
        assert!(0.005 + logit_error / 4.0 < 0.0078);
    }

    #[test]
    fn the_score_steps_up_where_the_logistic_function_passes_each_half_hundredth() {
        assert_eq!(score_edges().count(), TOP_SCORE);
        for (edge, above) in score_edges().zip(1u8..) {
            let share = (f64::from(above) - 0.5) / 100.0;
            assert!((edge as f64 / 2.88e9 - (share / (1.0 - share)).ln()).abs() <= 0.5e-6);
            assert_eq!([score(edge - 1), score(edge)], [above - 1, above]);
        }
    }
}
