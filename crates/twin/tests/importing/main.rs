//! Importing through the public API. One binary, because linking is the slow part of a test run.

mod across_sources;
mod bad_input;
mod clinical;
mod devices;
mod dialects;
mod exports;
mod folders;
mod later_metrics;
mod mapped_columns;
mod merging;
mod notes;
mod profile;
mod properties;
mod public_data;
mod sheets;
mod sleep;
mod store;
mod support;
mod timeline;
mod zips;
