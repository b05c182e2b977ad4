//! The model crate, through its public API.

mod dataset;
mod dataset_errors;
mod evaluation;
mod learning;
mod network;
mod nhanes;
mod rounds;
mod support;
mod updates;
