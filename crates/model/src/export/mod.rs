//! A model in the forms that other programs run. Each form takes features in their own units.
//!
//! Those are steps a day, beats a minute, minutes and years. Female is 1 and male 0, a past
//! incident is 1 and none is 0, and NaN means missing. The same model always gives the same bytes.
//!
//! ```text
//! x      = (clamp(value, input.low, input.high) − input.centre) / input.spread, or 0 if missing
//! h      = max(hidden.weight · x + hidden.bias, 0)
//! logits = output.weight · h + output.bias          low risk, then high risk
//! score  = 1 / (1 + exp(logits[0] − logits[1]))
//! ```
//!
//! The band is medium or high once the score, rounded to 0.01, reaches that band's cut-off.
//!
//! The safetensors file holds those eight tensors in float32:
//!
//! | Tensor | Shape |
//! |---|---|
//! | `input.low`, `input.high`, `input.centre`, `input.spread` | `[features]` |
//! | `hidden.weight`, `hidden.bias` | `[hidden, features]`, `[hidden]` |
//! | `output.weight`, `output.bias` | `[2, hidden]`, `[2]` |
//!
//! The ONNX, safetensors and Core ML files carry this metadata:
//!
//! | Key | Value |
//! |---|---|
//! | `features` | The inputs in order, such as `steps,heart_rate,sleep_minutes,age,sex` |
//! | `predicts` | What a high score stands for, in words. In Swift it is `RiskModel.predicts`. |
//! | `cutoffs` | Where the medium and the high band begin, such as `0.40,0.60` |
//! | `model_hash` | The hash by which the chain names the model |
//! | `caution` | That it is no diagnosis |
//! | `format_version` | `1` |
//!
//! The ONNX graph uses opset 13 and IR version 7, in float32. The Core ML package is a float32 ML
//! program with the same input and output, for one row at a time. It finds NaN by comparing each
//! value with itself.
//!
//! In Swift, `RiskModel.Input` has an optional property for each of the model's features.
//! `selfTest()` compares the code's answers with this crate's to within 1e-9, on made-up people:
//! missing values, the ends of each range, values beyond them, and each feature alone.
//!
//! # What is tested
//!
//! - `onnx.checker` 1.23 passes the graph. onnxruntime 1.32 gives the model's logits on 500 rows,
//!   for each of four shapes.
//! - safetensors 0.8 loads its file, and numpy gives the model's logits from it alone.
//! - tree-sitter's grammar parses the Swift file, its weights read back bit for bit, and numpy
//!   recomputes its vectors. A test would compile it and run `selfTest()`, but Debian 12 has no
//!   `swiftc`.
//! - coremltools 9.0 converts, saves and reloads the package. numpy steps through the saved
//!   operations and gets the model's logits.

mod contents;
mod format;
mod onnx;
mod safetensors;
mod swift;

pub use format::{ExportFormat, UnknownExportFormat};

use crate::{Error, Model};

impl Model {
    /// The model as a file of this format. Equal models give equal bytes. A model's own bytes do not
    /// say what it predicts, so the file calls that unknown.
    pub fn export(&self, format: ExportFormat) -> Result<Vec<u8>, Error> {
        self.export_predicting(format, "an unknown outcome")
    }

    /// The same, for a model that is known to predict `outcome`.
    pub fn export_predicting(&self, format: ExportFormat, outcome: &str) -> Result<Vec<u8>, Error> {
        match format {
            ExportFormat::Safetensors => safetensors::file(self, outcome),
            ExportFormat::Onnx => Ok(onnx::file(self, outcome)),
            ExportFormat::Swift => Ok(swift::source(self, outcome).into_bytes()),
        }
    }
}
