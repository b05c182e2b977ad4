//! Everything that a person can do with twinmarket, as methods of [`App`].
//!
//! An `App` is a home folder, the account to act as, and a [`Dialog`] through which it asks for
//! passwords and consent. Each operation gives a typed result. Serialized, that result is what the
//! command of the same name prints with `--json`. The command line and the web pages add no rule of
//! their own, so a program that uses this crate can do all that they can:
//!
//! ```no_run
#![doc = include_str!("../../../examples/buy.rs")]
//! ```
#![expect(
    missing_docs,
    reason = "a result's field has a doc only where its name leaves something unsaid"
)]

mod app;
pub mod attestation;
pub mod audit;
pub mod buying;
pub mod catalog;
pub mod cohort;
pub mod consent;
mod dialog;
mod faucet;
pub mod federation;
mod files;
mod home;
pub mod listing;
pub mod market;
pub mod model;
pub mod order;
mod period;
pub mod register;
pub mod relayer;
pub mod selling;
pub mod setup;
pub mod subscription;
pub mod twin;
pub mod wallet;
#[doc(hidden)]
pub mod words;
mod worth;

pub use anyhow::{Error, Result};
pub use app::App;
pub use dialog::{Dialog, Progress, SecretText, Unattended};
pub use files::Written;
#[doc(hidden)]
pub use files::read_text;
pub use period::Period;
pub use twinmarket_protocol as protocol;

/// The contract's refusal, if that is what `error` is. Any other error is only a message.
pub fn refusal(error: &Error) -> Option<protocol::Refusal> {
    (error.downcast_ref().copied())
        .or_else(|| error.downcast_ref().and_then(twinmarket_sale::Error::refusal))
        .or_else(|| error.downcast_ref().and_then(twinmarket_federation::Error::refusal))
        .or_else(|| error.downcast_ref().and_then(twinmarket_node_client::Error::refusal))
}

/// How far an operation goes that takes turns with other parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    /// It stops when it would have to wait for someone else.
    Idle,
    /// It waits for the others, and stops at the end.
    Finished,
}
