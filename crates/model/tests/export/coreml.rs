use serde_json::json;
use twinmarket_model::ExportFormat;
use twinmarket_test_kit::needs;

use crate::support::{
    SINGLE_TOLERANCE, assert_logits, assert_usual_metadata, python_report, usual_model,
};

#[needs(python)]
#[test]
fn the_converter_saves_a_package_that_holds_the_model() {
    let model = usual_model();
    let report = python_report("run_coreml.py", &model, ExportFormat::Safetensors);
    assert_eq!(report["inputs"], json!([["features", "FLOAT32", [1, 5]]]));
    assert_eq!(report["outputs"], json!([["logits", "FLOAT32", [1, 2]]]));
    assert_usual_metadata(&report["metadata"]);
    assert_logits(&model, &report["logits"], SINGLE_TOLERANCE);
    assert_eq!(report["foreign_file"]["status"], 1);
    assert!(report["foreign_file"]["message"].as_str().unwrap().contains("--format safetensors"));
}
