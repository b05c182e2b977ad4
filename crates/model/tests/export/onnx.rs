use serde_json::{Value, json};
use twinmarket_model::{ExportFormat, Model};
use twinmarket_test_kit::needs;

use crate::support::{
    SINGLE_TOLERANCE, assert_logits, assert_usual_metadata, models, python_report, usual_model,
};

fn checked_and_run(model: &Model) -> Value {
    python_report("run_onnx.py", model, ExportFormat::Onnx)
}

#[needs(python)]
#[test]
fn onnxruntime_gives_the_models_logits_in_a_batch_and_row_by_row() {
    for model in models() {
        let report = checked_and_run(&model);
        assert_logits(&model, &report["batched"], SINGLE_TOLERANCE);
        assert_logits(&model, &report["one_by_one"], SINGLE_TOLERANCE);
    }
}

#[needs(python)]
#[test]
fn the_graph_has_one_input_one_output_and_a_description() {
    let report = checked_and_run(&usual_model());
    assert_eq!(report["inputs"], json!([["features", "tensor(float)", ["batch", 5]]]));
    assert_eq!(report["outputs"], json!([["logits", "tensor(float)", ["batch", 2]]]));
    assert_eq!(report["versions"], json!({"ir": 7, "opsets": [["", 13]]}));
    assert_usual_metadata(&report["metadata"]);
}
