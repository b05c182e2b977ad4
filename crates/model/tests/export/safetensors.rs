use serde_json::{Value, json};
use twinmarket_model::{ExportFormat, Model};
use twinmarket_test_kit::needs;

use crate::support::{
    DOUBLE_TOLERANCE, assert_logits, assert_usual_metadata, models, python_report, usual_model,
};

fn loaded(model: &Model) -> Value {
    python_report("run_safetensors.py", model, ExportFormat::Safetensors)
}

#[needs(python)]
#[test]
fn numpy_gives_the_models_logits_from_the_file_alone() {
    for model in models() {
        let report = loaded(&model);
        assert_logits(&model, &report["logits"], DOUBLE_TOLERANCE);
    }
}

#[needs(python)]
#[test]
fn the_file_has_the_documented_tensors_and_description() {
    let report = loaded(&usual_model());
    let expected = json!({
        "input.low": ["float32", [5]],
        "input.high": ["float32", [5]],
        "input.centre": ["float32", [5]],
        "input.spread": ["float32", [5]],
        "hidden.weight": ["float32", [16, 5]],
        "hidden.bias": ["float32", [16]],
        "output.weight": ["float32", [2, 16]],
        "output.bias": ["float32", [2]],
    });
    assert_eq!(report["tensors"], expected);
    assert_usual_metadata(&report["metadata"]);
}
