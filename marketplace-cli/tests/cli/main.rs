//! The `twinmarket` program, run as its users run it.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod approval;
mod approval_without_room;
mod auditing;
mod backup;
mod bad_input;
mod bench_scale;
mod catalog;
mod cohort;
mod crashes;
mod demo;
mod ethereum;
mod federation;
mod flower;
mod guides;
mod home;
mod library;
mod links;
mod manual;
mod markets;
mod model;
mod network;
mod node;
mod outcome;
mod questions;
mod receipt;
mod releases;
mod s3;
mod sale;
mod sent_keys;
mod serve;
mod simulate;
mod subscription;
mod twin;
mod vouching;
mod wallet;
