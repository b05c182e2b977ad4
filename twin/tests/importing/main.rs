//! Importing through the public API. One binary, because linking is the slow part of a test run.

mod bad_input;
mod dialects;
mod merging;
mod properties;
mod public_data;
mod sleep;
mod store;
mod support;
mod timeline;
mod zips;
