//! Fixed-point scores, against the floating-point model's.

use std::fs;

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_model::{Cutoffs, Model, Shape};
use twinmarket_proofs::{Error, Weights};
use twinmarket_protocol::{
    Coded,
    Feature::{self, Age, HeartRate, Sex, SleepMinutes, Steps},
};
use twinmarket_test_kit::{needs, public_file};

use crate::fixtures::*;

type Person = [Option<i32>; 9];

/// What `src/model/fixed.rs` promises for any model.
const BOUND: f64 = 0.0078;
const SURVEY: &str = "cohort/nhanes_2011_2014_phq9.csv";

fn random_model(features: &[Feature], hidden: u16, largest: f32, rng: &mut StdRng) -> Model {
    let shape = Shape::new(features.to_vec(), hidden).expect("a shape");
    let parameters = (0..shape.parameter_count()).map(|_| rng.gen_range(-largest..=largest));
    Model::new(shape, Cutoffs::default(), parameters.collect()).expect("a model")
}

fn worst_error(model: &Model, people: &[Person]) -> f64 {
    let weights = Weights::of(model).expect("narrow enough");
    let error = |person: &Person| {
        let value = |feature: Feature| person[usize::from(feature.code())];
        let exact = model.score(|feature| value(feature).map(f64::from));
        (f64::from(weights.score(value)) / 100.0 - exact).abs()
    };
    people.iter().map(error).fold(0.0, f64::max)
}

fn surveyed(table: &str) -> Vec<Person> {
    let mut rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().expect("a header");
    let person = |row: Vec<&str>| {
        let cell = |name| row[header.iter().position(|column| *column == name).expect("a column")];
        let number =
            |name| (!cell(name).is_empty()).then(|| cell(name).parse::<i32>().expect("whole"));
        std::array::from_fn(|code| match Feature::ALL[code] {
            Steps => number("steps"),
            HeartRate => number("pulse"),
            SleepMinutes => number("sleep_hours").map(|hours| 60 * hours),
            Age => number("age"),
            Sex => Some((cell("sex") == "female").into()),
            _ => None,
        })
    };
    rows.map(person).collect()
}

#[needs("cohort/nhanes_2011_2014_phq9.csv")]
#[test]
fn the_score_keeps_its_bound_on_every_row_of_nhanes() {
    let people = surveyed(&fs::read_to_string(public_file(SURVEY)).unwrap());
    assert_eq!(people.len(), 10_297);
    let mut rng = StdRng::seed_from_u64(1);
    for largest in [0.25, 0.5, 0.5, 1.0, 2.0, Model::LARGEST_PARAMETER] {
        let model =
            random_model(&[Steps, HeartRate, SleepMinutes, Age, Sex], 16, largest, &mut rng);
        let error = worst_error(&model, &people);
        // Scores that were all 0 or all 1 would show no error, and test nothing.
        assert!((0.004..BOUND).contains(&error), "{error} with parameters up to {largest}");
    }
}

#[test]
fn the_score_keeps_its_bound_at_and_past_the_ends_of_the_ranges() {
    let mut rng = StdRng::seed_from_u64(2);
    let ends = [None, Some(i32::MIN), Some(i32::MAX)];
    let people: Vec<Person> =
        (0..2_000).map(|_| std::array::from_fn(|_| ends[rng.gen_range(0..3)])).collect();
    for (hidden, largest) in [(1, 1.0), (7, 0.5), (16, 0.3), (16, 1.0), (16, 4.0)] {
        let error = worst_error(&random_model(Feature::ALL, hidden, largest, &mut rng), &people);
        assert!((0.004..BOUND).contains(&error), "{error} for {hidden} units up to {largest}");
    }
}

#[test]
fn a_score_is_rounded_to_the_nearest_hundredth() {
    for (exact, rounded) in [
        (0.0049, 0),
        (0.0051, 1),
        (0.4949, 49),
        (0.4951, 50),
        (0.5, 50),
        (0.9949, 99),
        (0.9951, 100),
    ] {
        assert_eq!(constant_weights(exact).score(|_| None), rounded, "{exact}");
    }
}

#[test]
fn the_terms_name_the_features_and_change_with_any_parameter_or_cutoff() {
    let (model, terms) = (sample_model(), sample_weights().terms());
    assert_eq!(terms.features, [Steps, Feature::RestingHeartRate, Age, Sex].into_iter().collect());

    let commitment = |cutoffs, parameters| {
        let changed = Model::new(model.shape().clone(), cutoffs, parameters).unwrap();
        Weights::of(&changed).unwrap().terms().commitment
    };
    assert_ne!(commitment(Cutoffs::default(), model.parameters().to_vec()), terms.commitment);
    for index in 0..model.parameters().len() {
        let mut parameters = model.parameters().to_vec();
        parameters[index] += 0.001;
        assert_ne!(commitment(model.cutoffs(), parameters), terms.commitment, "{index}");
    }
}

#[test]
fn a_wider_model_is_refused() {
    let model = random_model(&[Age], 17, 1.0, &mut StdRng::seed_from_u64(3));
    let refusal = Weights::of(&model).unwrap_err();
    assert_eq!(refusal, Error::WrongShape { hidden: 17 });
    assert_eq!(
        refusal.to_string(),
        "the model is of another shape: it has 17 hidden units, and the circuit takes one layer of \
         at most 16"
    );
}
