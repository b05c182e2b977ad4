//! Each person's update, and a site's sum.

use rand::{Rng, SeedableRng, rngs::StdRng};

use twinmarket_model::{Example, Model, Training, UPDATE_NORM};
use twinmarket_protocol::Feature::{Age, Sex, Steps};

use crate::support::{FIVE, model, person, shape, training};

fn random_model(hidden: u16, largest: f32, rng: &mut StdRng) -> Model {
    let count = shape(&FIVE, hidden).parameter_count();
    let parameters: Vec<_> = (0..count).map(|_| rng.gen_range(-largest..largest)).collect();
    model(&FIVE, hidden, &parameters)
}

fn patient(label: bool) -> Example {
    person(&FIVE, &[4_000.0, 88.0, 330.0, 61.0, 1.0], label)
}

fn shifted(start: &Model, by: impl Fn(usize) -> f64) -> Model {
    let parameters = start.parameters().iter().enumerate();
    let parameters: Vec<_> = parameters.map(|(index, value)| value + by(index) as f32).collect();
    model(&FIVE, start.shape().hidden() as u16, &parameters)
}

/// Minus the loss's gradient, by central differences of `Model::score`.
fn downhill(model: &Model, person: &Example, positive_weight: f64) -> Vec<f64> {
    const STEP: f64 = 1.0 / 4_096.0;
    let loss = |index, step| {
        let model = shifted(model, |other| if other == index { step } else { 0.0 });
        let score = model.score(|feature| person.value(feature));
        if person.label() { -positive_weight * score.ln() } else { -(1.0 - score).ln() }
    };
    let slope = |index| (loss(index, -STEP) - loss(index, STEP)) / (2.0 * STEP);
    (0..model.parameters().len()).map(slope).collect()
}

fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|value| value * value).sum::<f64>().sqrt()
}

fn assert_near(found: &[i64], expected: &[f64], unit: f64, tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (&found, expected) in found.iter().zip(expected) {
        assert!((found as f64 - expected / unit).abs() < tolerance, "{found} {}", expected / unit);
    }
}

#[test]
fn an_update_is_the_gradient_of_the_weighted_loss() {
    let mut rng = StdRng::seed_from_u64(1);
    for label in [true, false, true, false] {
        let (model, person) = (random_model(6, 0.7, &mut rng), patient(label));
        let expected = downhill(&model, &person, 3.0);
        let clip = 1.25 * length(&expected);
        let training = training(|training| (training.clip, training.positive_weight) = (clip, 3.0));
        assert_near(&training.sum_updates(&model, &[person]), &expected, clip / 1_024.0, 0.6);
    }
}

#[test]
fn a_clipped_update_keeps_its_direction() {
    let model = random_model(6, 0.7, &mut StdRng::seed_from_u64(2));
    let expected = downhill(&model, &patient(true), 10.0);
    let found = training(|training| training.clip = 0.01).sum_updates(&model, &[patient(true)]);
    assert_near(&found, &expected, length(&expected) / 1_024.0, 2.0);
}

#[test]
fn a_second_local_step_starts_where_the_first_ended() {
    let model = random_model(6, 0.7, &mut StdRng::seed_from_u64(3));
    let first = downhill(&model, &patient(true), 1.0);
    let second = downhill(&shifted(&model, |index| 0.1 * first[index]), &patient(true), 1.0);
    assert!(length(&second) < 0.9 * length(&first));
    let mean: Vec<_> = first.iter().zip(&second).map(|(one, two)| (one + two) / 2.0).collect();
    let training = training(|training| {
        (training.local_steps, training.learning_rate) = (2, 0.2);
        (training.clip, training.positive_weight) = (length(&first), 1.0);
    });
    assert_near(
        &training.sum_updates(&model, &[patient(true)]),
        &mean,
        training.clip / 1_024.0,
        0.6,
    );
}

#[test]
fn nobody_affects_the_update_of_another() {
    let model = random_model(16, 0.5, &mut StdRng::seed_from_u64(4));
    let training = training(|training| training.local_steps = 3);
    let people = [patient(true), person(&FIVE, &[20_000.0], false), patient(false)];
    let apart: Vec<_> = people.chunks(1).map(|one| training.sum_updates(&model, one)).collect();
    let added: Vec<i64> = (0..130).map(|index| apart.iter().map(|one| one[index]).sum()).collect();
    assert_eq!(training.sum_updates(&model, &people), added);
    assert_eq!(training.sum_updates(&model, &[]), [0; 130]);
}

#[test]
fn no_person_model_or_setting_exceeds_the_norm() {
    let odd = [f64::NAN, f64::INFINITY, f64::MIN, 0.0, -1.0, 1e-300, 0.001, 1.0, 70.0, 1e300];
    let (mut rng, mut near_the_bound) = (StdRng::seed_from_u64(5), 0);
    for hidden in [1, 2, 16, 16, 16, 1_024].repeat(100) {
        let model = random_model(hidden, 4.0, &mut rng);
        let [clip, weight, rate, values @ ..] = [(); 8].map(|()| odd[rng.gen_range(0..odd.len())]);
        let training = training(|training| {
            (training.clip, training.positive_weight) = (clip, weight);
            (training.learning_rate, training.local_steps) = (rate, rng.gen_range(1..4));
        });
        for label in [true, false] {
            let update = training.sum_updates(&model, &[person(&FIVE, &values, label)]);
            let square: i128 = update.iter().map(|&value| i128::from(value).pow(2)).sum();
            assert!(square <= i128::from(UPDATE_NORM).pow(2), "{training:?} {values:?}");
            near_the_bound += usize::from(square > 1_000 * 1_000);
        }
    }
    assert!(near_the_bound > 50, "{near_the_bound}");
}

#[test]
fn a_missing_feature_trains_as_its_centre() {
    let model = random_model(4, 0.5, &mut StdRng::seed_from_u64(6));
    let update = |values| Training::default().sum_updates(&model, &[person(&FIVE, values, true)]);
    assert_eq!(update(&[3_000.0, f64::NAN]), update(&[3_000.0, 72.0, 420.0, 48.0, 0.5]));
}

#[test]
fn an_example_gives_its_values_but_does_not_print_them() {
    let partial = person(&[Steps, Age], &[7_321.0, f64::NAN], true);
    assert_eq!(
        [Steps, Age, Sex].map(|feature| partial.value(feature)),
        [Some(7_321.0), None, None]
    );
    assert!(partial.label() && !partial.is_complete() && patient(false).is_complete());
    assert_eq!(format!("{partial:?}"), "Example { .. }");
}
