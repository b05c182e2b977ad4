//! The snapshot and the aggregate's circuit of a first-generation market. Its keys are deployed for
//! good, so nothing here may change.

pub(crate) mod circuit;
mod flat;

pub(crate) use flat::{Flat, FlatParts, METRICS, features_hash};
