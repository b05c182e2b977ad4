//! Each export is read by the tools that its users have, and must answer as the model does.

mod coreml;
mod formats;
mod onnx;
mod safetensors;
mod support;
mod swift;
