//! The risk model: a network with one hidden layer, over a few features of a person.

mod dataset;
mod error;
mod evaluation;
mod example;
mod export;
mod network;
mod scaling;
mod training;

pub use dataset::{Columns, DataError, Dataset};
pub use error::Error;
pub use evaluation::{auc, auc_with_interval};
pub use example::Example;
pub use export::{ExportFormat, UnknownExportFormat};
pub use network::{Cutoffs, Layers, Model, Shape};
pub use scaling::Scaling;
pub use training::{Training, UPDATE_NORM};
