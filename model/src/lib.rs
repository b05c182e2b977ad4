//! The risk model: a network with one hidden layer, over a few features of a person.

mod error;
mod network;
mod scaling;

pub use error::Error;
pub use network::{Cutoffs, Layers, Model, Shape};
pub use scaling::Scaling;
