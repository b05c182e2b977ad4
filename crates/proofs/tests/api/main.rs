//! The crate through its public interface. It is one binary so that the tests share one setup.

mod answers;
mod fixtures;
mod formats;
mod keys;
mod leaves;
mod model_answers;
mod model_proving;
mod proving;
mod weights;
