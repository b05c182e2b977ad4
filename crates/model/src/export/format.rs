//! The export formats and their names.

use std::{fmt, str::FromStr};

/// A kind of file that [`Model::export`](crate::Model::export) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The weights and the scaling constants, as named tensors.
    Safetensors,
    /// A graph from rows of unscaled features to two logits, high risk last.
    Onnx,
    /// One source file that needs only Foundation, with its own test vectors.
    Swift,
}

impl ExportFormat {
    const ALL: [Self; 3] = [Self::Safetensors, Self::Onnx, Self::Swift];

    fn name(self) -> &'static str {
        match self {
            Self::Safetensors => "safetensors",
            Self::Onnx => "onnx",
            Self::Swift => "swift",
        }
    }
}

impl fmt::Display for ExportFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ExportFormat {
    type Err = UnknownExportFormat;

    fn from_str(text: &str) -> Result<Self, UnknownExportFormat> {
        let is_named = |format: &Self| format.name().eq_ignore_ascii_case(text);
        Self::ALL.into_iter().find(is_named).ok_or(UnknownExportFormat)
    }
}

/// The text names no [`ExportFormat`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("write one of: {}", ExportFormat::ALL.map(ExportFormat::name).join(", "))]
#[non_exhaustive]
pub struct UnknownExportFormat;
