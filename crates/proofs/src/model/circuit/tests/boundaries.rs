//! Parts of the circuit by themselves, on both sides of each boundary.

use super::*;
use crate::model::{answer::randomize, fixed};

#[test]
fn a_value_just_outside_its_features_range_is_refused() {
    for (index, span) in [40_000, 170, 100, 960, 200, 27, 120, 1, 1].into_iter().enumerate() {
        for (offset, refused) in [(-1, true), (0, false), (span, false), (span + 1, true)] {
            let mut claimed: [witness::FeatureParts; 9] = Default::default();
            claimed[index] = witness::FeatureParts { presence: Fr::ONE, offset: offset.into() };
            let (mut system, []) = System::new([], 0);
            features::allocate(&mut system, &claimed);
            assert_eq!(system.broken_rules() == [VALUE], refused, "{index} {offset}");
        }
    }
}

#[test]
fn a_logit_at_or_just_below_an_edge_has_one_score() {
    let around = fixed::score_edges()
        .zip(1..)
        .flat_map(|(edge, above)| [(edge - 1, above - 1), (edge, above)]);
    let limit = 1 << fixed::LOGIT_BITS;
    for (logit, score) in around.chain([(-limit, 0u8), (0, 50), (limit - 1, 100)]) {
        for claimed in [0, score.saturating_sub(1), score, score + 1, 100] {
            let (mut system, [wire]) = System::new([logit.into()], 0);
            network::score(&mut system, &wire, claimed);
            assert_eq!(system.broken_rules().is_empty(), claimed == score, "{logit} {claimed}");
        }
    }
}

#[test]
fn the_band_turns_at_the_cutoffs_and_moves_at_the_thresholds() {
    let t = band_threshold(Epsilon::MIN);
    let coins = [(0, 1), (t - 1, 1), (t, 2), (2 * t - 1, 2), (2 * t, 0), ((1 << COIN_BITS) - 1, 0)];
    for (score, band) in [(0, 0), (39, 0), (40, 1), (59, 1), (60, 2), (100, 2)] {
        for (coin, steps) in coins {
            let (mut system, [score_wire, medium, high, coin_wire, threshold]) =
                System::new([score.into(), 40, 60, coin, t].map(Fr::from), 0);
            let released =
                band::randomized(&mut system, &score_wire, &[medium, high], &coin_wire, &threshold);
            let expected: u8 = (band + steps) % 3;
            assert_eq!((system.value(&released), system.broken_rules()), (expected.into(), vec![]));
            assert_eq!(randomize(Cutoffs::default().band(score), coin, t), expected);
        }
    }
}
