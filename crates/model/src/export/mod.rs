//! A model in the forms that other programs run. Each form takes features in their own units.

mod contents;
mod format;
mod onnx;
mod safetensors;
mod swift;

pub use format::{ExportFormat, UnknownExportFormat};

use crate::{Error, Model};

impl Model {
    /// The model as a file of this format. Equal models give equal bytes.
    pub fn export(&self, format: ExportFormat) -> Result<Vec<u8>, Error> {
        match format {
            ExportFormat::Safetensors => safetensors::file(self),
            ExportFormat::Onnx => Ok(onnx::file(self)),
            ExportFormat::Swift => Ok(swift::source(self).into_bytes()),
        }
    }
}
