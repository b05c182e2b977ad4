//! The `twinmarket` program, run as its users run it.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod bad_input;
mod demo;
mod home;
mod sale;
mod wallet;
