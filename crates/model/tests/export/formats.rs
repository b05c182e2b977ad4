use twinmarket_model::ExportFormat::{self, Onnx, Safetensors, Swift};

use crate::support::usual_model;

#[test]
fn formats_go_by_their_names() {
    for (format, name) in [(Safetensors, "safetensors"), (Onnx, "onnx"), (Swift, "swift")] {
        assert_eq!((name.parse(), format.to_string().as_str()), (Ok(format), name));
    }
    assert_eq!("ONNX".parse(), Ok(Onnx));
}

#[test]
fn an_unknown_format_is_refused_with_the_known_ones() {
    let error: Box<dyn std::error::Error + Send + Sync> =
        "coreml".parse::<ExportFormat>().unwrap_err().into();
    assert_eq!(error.to_string(), "write one of: safetensors, onnx, swift");
}

#[test]
fn equal_models_give_equal_bytes() {
    for format in [Safetensors, Onnx, Swift] {
        let first = usual_model().export(format).unwrap();
        assert!((0..10).all(|_| usual_model().export(format).unwrap() == first), "{format}");
    }
}
