//! Wallet keys, and a typed client for the market and federation contracts.
//!
//! The client acts only on finalized blocks, dry-runs every call before it signs one, and returns
//! once the call is final.

mod account;
mod calls;
mod chain;
mod contract;
mod error;
mod federations;
mod keystore;
mod log;
mod market;
mod revive;
mod socket;
mod submit;
mod view;

pub use account::{Account, AccountId, Phrase};
pub use chain::Chain;
pub use error::Error;
pub use federations::{Federations, FederationsView};
pub use keystore::{Keystore, Wallet};
pub use log::Log;
pub use market::Market;
pub use view::View;
