//! The logs in formats that other programs read.

mod fhir;
mod table;

pub use fhir::fhir_bundle;
pub use table::{csv, json_lines};
