//! Whole runs on made-up people.

use rand::{SeedableRng, rngs::StdRng};

use twinmarket_model::{Cutoffs, Example, Model, Training, auc};
use twinmarket_protocol::{Coded, Feature};

use crate::support::{FIVE, RHO_OF_TWO, gaussian, median_of_five, noise, person, shape, train};

/// People who are ill when `is_ill` says so of their steps and their sleep, in spreads from the mean.
fn cohort(size: usize, is_ill: fn(f64, f64) -> bool, rng: &mut StdRng) -> Vec<Example> {
    let one = |index| {
        let [steps, pulse, sleep, age] = [(); 4].map(|()| gaussian(rng));
        let values = [
            9_000.0 + 4_000.0 * steps,
            72.0 + 10.0 * pulse,
            420.0 + 70.0 * sleep,
            48.0 + 15.0 * age,
            (index % 2) as f64,
        ];
        person(&FIVE, &values, is_ill(steps, sleep))
    };
    (0..size).map(one).collect()
}

#[test]
fn a_few_hundred_people_teach_a_strong_signal_at_epsilon_two() {
    let mut rng = StdRng::seed_from_u64(1);
    let [known, new] = [(); 2].map(|()| cohort(400, |steps, _| steps < -0.3, &mut rng));
    let noise = noise(&Training::default(), RHO_OF_TWO);
    let run = || auc(&train(&shape(&FIVE, 16), &known, noise, &mut rng), &new).unwrap();
    let median = median_of_five(run);
    assert!(median > 0.75, "{median}");
}

#[test]
fn a_risk_at_both_ends_of_a_feature_is_learnt_at_any_width() {
    let mut rng = StdRng::seed_from_u64(2);
    let [known, new] = [(); 2].map(|()| cohort(400, |_, sleep| sleep.abs() > 1.5, &mut rng));
    for hidden in [10, 16, 256] {
        let auc = auc(&train(&shape(&FIVE, hidden), &known, 0.0, &mut rng), &new).unwrap();
        assert!(auc > 0.95, "{hidden}: {auc}");
    }
}

#[test]
fn a_layer_narrower_than_its_inputs_still_learns() {
    let mut rng = StdRng::seed_from_u64(3);
    let [known, new] = [(); 2].map(|()| cohort(400, |_, sleep| sleep < -1.0, &mut rng));
    for hidden in [2, 4] {
        let auc = auc(&train(&shape(&FIVE, hidden), &known, 0.0, &mut rng), &new).unwrap();
        assert!(auc > 0.7, "{hidden}: {auc}");
    }
}

#[test]
fn a_start_of_any_shape_is_random_and_undecided() {
    for features in 1..=Feature::ALL.len() {
        for hidden in [1, 2, 3, 16, 17, 1_024] {
            let shape = shape(&Feature::ALL[..features], hidden);
            let start = || Model::initial(shape.clone(), Cutoffs::default());
            assert_eq!(start().score(|_| Some(100.0)), 0.5);
            assert!((0..3).any(|_| start() != start()));
        }
    }
}

#[test]
fn only_hopeless_runs_have_too_few_people() {
    let training = Training::default();
    let fewest = |rho| training.fewest_people(&shape(&FIVE, 16), noise(&training, rho));
    // The budgets are those of ε = 2, 1, 0.5 and 0.01, the last rounded well up.
    assert!(fewest(RHO_OF_TWO) <= 100);
    assert!(fewest(0.0305) > 20);
    assert!(fewest(0.0085) <= 3_800);
    assert!(fewest(0.000_01) > 3_800);
    let extremes = [0.0, f64::INFINITY, f64::NAN];
    let fewest = extremes.map(|noise| training.fewest_people(&shape(&FIVE, 16), noise));
    assert_eq!(fewest, [1, u32::MAX, u32::MAX]);
}
