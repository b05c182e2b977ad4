//! The mailbox through which parties meet, and sealing what goes in it.
//!
//! The mailbox is trusted for nothing. A blob is named by its hash, so nobody can take a name that
//! another will need, and a changed blob shows. Whatever is private is sealed to its recipient.
//!
//! # Places
//!
//! Each blob is in a *place*, and is named there by its Keccak-256 hash.
//!
//! ```text
//! proving-keys/                      the two proving keys that a market names
//! answers/MARKET/ORDER/              locked answers, in envelopes
//! cohorts/MARKET/COHORT/             reports, checks, paths, lists and shares, in SCALE
//! settings/, models/                 federations' settings, and the model of every round
//! federations/CONTRACT/ID/ROUND/     reports, checks and transcript; an audit needs only the last
//! ```
//!
//! A mailbox's address is `DIR`, `file://DIR`, `s3://BUCKET/PREFIX`, `http://HOST:PORT/PREFIX` or
//! the same with `https`.

mod client;
mod error;
mod objects;
mod place;
mod s3;
mod seal;
mod server;
mod store;

pub use error::Error;
pub use place::Names;
pub use seal::{SecretKey, seal};
pub use server::{Limits, Server};
pub use store::Mailbox;
