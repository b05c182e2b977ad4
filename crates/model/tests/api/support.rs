//! Small models, people and files, and a training loop.

use std::{f64::consts::TAU, fs};

use rand::{Rng, rngs::StdRng};

use twinmarket_model::{
    Columns, Cutoffs, DataError, Dataset, Example, Model, Shape, Training, UPDATE_NORM,
};
use twinmarket_protocol::Feature::{self, Age, HeartRate, Sex, SleepMinutes, Steps};

pub const FIVE: [Feature; 5] = [Steps, HeartRate, SleepMinutes, Age, Sex];
/// The zCDP budget of ε = 2 at δ = 1e-5.
pub const RHO_OF_TWO: f64 = 0.108;

pub fn shape(features: &[Feature], hidden: u16) -> Shape {
    Shape::new(features.to_vec(), hidden).expect("a valid shape")
}

pub fn model(features: &[Feature], hidden: u16, parameters: &[f32]) -> Model {
    Model::new(shape(features, hidden), Cutoffs::default(), parameters.to_vec()).expect("a model")
}

pub fn lookup(features: &[Feature], values: &[f64]) -> impl Fn(Feature) -> Option<f64> {
    |feature| values.get(features.iter().position(|&one| one == feature)?).copied()
}

pub fn person(features: &[Feature], values: &[f64], label: bool) -> Example {
    Example::new(&shape(features, 1), lookup(features, values), label)
}

pub fn training(change: impl FnOnce(&mut Training)) -> Training {
    let mut training = Training::default();
    change(&mut training);
    training
}

/// The label is `ill`.
pub fn columns(change: impl FnOnce(&mut Columns)) -> Columns {
    let mut columns = Columns::default();
    columns.label = "ill".into();
    change(&mut columns);
    columns
}

pub fn read(
    bytes: impl AsRef<[u8]>,
    features: &[Feature],
    columns: &Columns,
) -> Result<Dataset, DataError> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("people.csv");
    fs::write(&path, bytes).expect("the folder is writable");
    Dataset::read(&path, &shape(features, 1), columns)
}

/// The standard deviation in each round when two aggregators each add the noise for `rho`.
pub fn noise(training: &Training, rho: f64) -> f64 {
    f64::from(UPDATE_NORM) * (2.0 * f64::from(training.rounds) / (2.0 * rho)).sqrt()
}

pub fn gaussian(rng: &mut StdRng) -> f64 {
    (-2.0 * (1.0 - rng.gen_range(0.0..1.0_f64)).ln()).sqrt() * rng.gen_range(0.0..TAU).cos()
}

/// A whole run with the default settings.
pub fn train(shape: &Shape, people: &[Example], noise: f64, rng: &mut StdRng) -> Model {
    let training = Training::default();
    (0..training.rounds).fold(Model::initial(shape.clone(), Cutoffs::default()), |model, step| {
        let mut sum = training.sum_updates(&model, people);
        sum.iter_mut().for_each(|sum| *sum += (noise * gaussian(rng)).round() as i64);
        training.next_model(&model, &sum, people.len() as u32, step).expect("a valid round")
    })
}

pub fn median_of_five(mut run: impl FnMut() -> f64) -> f64 {
    let mut results = [(); 5].map(|()| run());
    results.sort_by(f64::total_cmp);
    results[2]
}
