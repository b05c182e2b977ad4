//! A registered model's answer over a snapshot's features, and its proof.

mod answer;
mod circuit;
mod fixed;
mod prover;
mod weights;

pub use answer::ModelAnswer;
pub use prover::{ModelProvingKey, setup_model};
pub use weights::Weights;
