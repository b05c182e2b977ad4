use std::{collections::BTreeSet, fs, process::Command};

use twinmarket_model::{Cutoffs, ExportFormat, Model, Shape};
use twinmarket_protocol::Feature;
use twinmarket_test_kit::needs;

use crate::support::{models, python_report, stdout_of, usual_model};

fn source(model: &Model) -> String {
    String::from_utf8(model.export(ExportFormat::Swift).expect("an export")).expect("text")
}

/// Parameters whose decimals are long, tiny, signed zero or written with an exponent.
fn awkward_model() -> Model {
    let shape = Shape::new(vec![Feature::Phq9, Feature::Incident], 1).expect("a valid shape");
    let parameters = vec![4.0_f32.next_down(), -4.0, 1.0 / 3.0, -0.0, 0.1, 1e-7, f32::MIN_POSITIVE];
    Model::new(shape, Cutoffs::default(), parameters).expect("a valid model")
}

#[needs(python)]
#[test]
fn the_file_parses_and_its_weights_and_vectors_are_right() {
    let mut bands = BTreeSet::new();
    for model in models().into_iter().chain([awkward_model()]) {
        let report = python_report("read_swift.py", &model, ExportFormat::Swift);
        let bits: Vec<_> = model.parameters().iter().map(|weight| weight.to_bits()).collect();
        assert_eq!(report["parameter_bits"], serde_json::json!(bits));
        assert_eq!(report["cutoffs"], serde_json::json!(model.cutoffs().hundredths()));
        let vectors = report["vectors"].as_array().unwrap();
        assert!(vectors.len() > model.shape().features().len());
        for vector in vectors {
            let (stated, recomputed) = (&vector["stated"], &vector["recomputed"]);
            for key in ["low", "high", "score"] {
                let gap = stated[key].as_f64().unwrap() - recomputed[key].as_f64().unwrap();
                assert!(gap.abs() < 1e-10, "{vector}");
            }
            assert_eq!(stated["band"], recomputed["band"], "{vector}");
            bands.insert(stated["band"].to_string());
        }
    }
    assert_eq!(bands.len(), 3, "some band was never tried");
}

#[test]
fn the_vectors_hold_missing_values_range_ends_and_values_beyond_them() {
    let source = source(&usual_model());
    for arguments in [
        "",
        "steps: Double.nan, heartRate: Double.nan, sleepMinutes: Double.nan, age: Double.nan",
        "steps: 0.0, heartRate: 30.0, sleepMinutes: 0.0, age: 0.0, sex: .male",
        "steps: 40000.0, heartRate: 200.0, sleepMinutes: 960.0, age: 120.0, sex: .female",
        "steps: -5000.0, heartRate: 18.0, sleepMinutes: -80.0, age: -18.0",
        "steps: 45000.0, heartRate: 212.0, sleepMinutes: 1040.0, age: 138.0",
    ] {
        assert!(source.contains(&format!("input: Input({arguments}),")), "{arguments}");
    }
}

#[test]
fn the_file_needs_only_foundation_and_cautions_its_reader() {
    let source = source(&usual_model());
    let imports: Vec<_> = source.lines().filter(|line| line.starts_with("import ")).collect();
    assert_eq!(imports, ["import Foundation"]);
    assert!(source.contains("/// This is no diagnosis."));
    assert!(!source.contains("{{"), "a gap in the template is unfilled");
}

#[needs(swift)]
#[test]
fn the_compiled_self_test_passes_and_notices_a_changed_network() {
    for model in models().into_iter().chain([awkward_model()]) {
        assert_eq!(compiled_self_test(&source(&model)), "true");
    }
    let without_relu = source(&usual_model()).replace("Swift.max($0, 0.0)", "$0");
    assert_eq!(compiled_self_test(&without_relu), "false");
}

fn compiled_self_test(source: &str) -> String {
    let folder = tempfile::tempdir().expect("a folder");
    fs::write(folder.path().join("RiskModel.swift"), source).expect("a file");
    fs::write(folder.path().join("main.swift"), "print(RiskModel.selfTest())\n").expect("a file");
    let arguments = ["RiskModel.swift", "main.swift", "-o", "check"];
    stdout_of(Command::new("swiftc").args(arguments).current_dir(&folder));
    stdout_of(&mut Command::new(folder.path().join("check"))).trim().to_owned()
}
