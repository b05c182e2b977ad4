//! Models and rows to try, and the way to the Python scripts beside this file.

use std::{fs, path::Path, process::Command};

use rand::{Rng, SeedableRng, rngs::StdRng};
use serde_json::{Value, json};
use twinmarket_model::{Cutoffs, ExportFormat, Model, Shape};
use twinmarket_protocol::{
    Coded,
    Feature::{self, Age, HeartRate, Mood, Sex, SleepMinutes, Steps},
};
use twinmarket_test_kit::python;

/// Features in the model's order, NaN where missing.
pub type Row = Vec<f32>;

/// Both sides compute in `f64`.
pub const DOUBLE_TOLERANCE: f64 = 1e-10;
/// One side computes in `f32`, and sums up to 1,024 terms.
pub const SINGLE_TOLERANCE: f64 = 1e-4;

pub fn model(features: &[Feature], hidden: u16) -> Model {
    let shape = Shape::new(features.to_vec(), hidden).expect("a valid shape");
    let mut random = StdRng::seed_from_u64(hidden.into());
    // Scores then spread over the bands, whatever the width.
    let largest = 1.5 / f32::from(hidden).powf(0.25);
    let parameters = (0..shape.parameter_count()).map(|_| random.gen_range(-largest..largest));
    let (parameters, cutoffs) = (parameters.collect(), Cutoffs::new(5, 70).expect("in order"));
    Model::new(shape, cutoffs, parameters).expect("a valid model")
}

pub fn usual_model() -> Model {
    model(&[Steps, HeartRate, SleepMinutes, Age, Sex], 16)
}

/// The usual shape, the smallest, a square one that hides a transposition, and the largest.
pub fn models() -> [Model; 4] {
    let reversed: Vec<_> = Feature::ALL.iter().rev().copied().collect();
    [usual_model(), model(&[Mood], 1), model(&[Sex, Age], 2), model(&reversed, Shape::MOST_HIDDEN)]
}

/// Values inside, at the ends of and outside their ranges, infinite and missing.
pub fn rows(model: &Model) -> Vec<Row> {
    let mut random = StdRng::seed_from_u64(7);
    let mut value = |feature: &Feature| {
        let (low, high) = (*feature.range().start() as f32, *feature.range().end() as f32);
        let edges = [low, high, low - 1.0, high + 1.0, f32::NEG_INFINITY, f32::INFINITY, f32::NAN];
        let edge = edges.get(random.gen_range(0..3 * edges.len()));
        edge.copied().unwrap_or_else(|| random.gen_range(low..high))
    };
    (0..500).map(|_| model.shape().features().iter().map(&mut value).collect()).collect()
}

pub fn values_of<'a>(model: &'a Model, row: &'a Row) -> impl Fn(Feature) -> Option<f64> + 'a {
    move |wanted| {
        let column = model.shape().features().iter().position(|&feature| feature == wanted)?;
        Some(f64::from(row[column])).filter(|value| !value.is_nan())
    }
}

/// Checks a logit pair for each of [`rows`], within a share of the largest logit.
pub fn assert_logits(model: &Model, found: &Value, tolerance: f64) {
    let found: Vec<[f64; 2]> = serde_json::from_value(found.clone()).expect("pairs of logits");
    let rows = rows(model);
    let expected: Vec<_> = rows.iter().map(|row| model.logits(values_of(model, row))).collect();
    assert!(expected.iter().any(|pair| *pair != expected[0]), "the model ignores its input");
    assert_eq!(found.len(), expected.len());
    let scale = expected.as_flattened().iter().fold(1.0, |most, logit| logit.abs().max(most));
    for ((row, found), expected) in rows.iter().zip(found).zip(expected) {
        let is_close = |class: usize| (found[class] - expected[class]).abs() <= tolerance * scale;
        assert!(is_close(0) && is_close(1), "{row:?} gave {found:?}, not {expected:?}");
    }
}

/// Checks the description of [`usual_model`].
/// With all that could break out of a string.
const OUTCOME: &str = "a \"dépression\" \\(1) {{hash}}\n";

pub fn assert_usual_metadata(metadata: &Value) {
    assert_eq!(metadata["format_version"], "1");
    assert_eq!(metadata["features"], "steps,heart_rate,sleep_minutes,age,sex");
    assert_eq!(metadata["predicts"], OUTCOME);
    assert_eq!(metadata["cutoffs"], "0.05,0.70");
    assert!(metadata["caution"].as_str().expect("a caution").contains("no diagnosis"));
    let digits = metadata["model_hash"].as_str().and_then(|hash| hash.strip_prefix("0x"));
    let bytes = digits.expect("a hash").as_bytes().chunks(2);
    let bytes = bytes.map(|pair| u8::from_str_radix(&String::from_utf8_lossy(pair), 16));
    assert_eq!(bytes.collect::<Result<Vec<_>, _>>(), Ok(usual_model().hash().to_vec()));
}

/// What `script` prints, given the export and [`rows`].
pub fn python_report(script: &str, model: &Model, format: ExportFormat) -> Value {
    let folder = tempfile::tempdir().expect("a folder");
    let export = folder.path().join(format!("model.{format}"));
    fs::write(&export, model.export_predicting(format, OUTCOME).expect("an export"))
        .expect("a file");
    // JSON has no NaN or infinity, so the values travel as bits.
    let bits = |row: &Row| row.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    let rows_file = folder.path().join("rows.json");
    let text = json!(rows(model).iter().map(bits).collect::<Vec<_>>()).to_string();
    fs::write(&rows_file, text).expect("a file");
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/export").join(script);
    let report = stdout_of(python().args([script, export, rows_file]));
    serde_json::from_str(&report).expect("a report in JSON")
}

pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("text")
}
