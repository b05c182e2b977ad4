//! Wallet keys, and a typed client for the market and federation contracts.
//!
//! The client acts only on finalized blocks, dry-runs every call before it signs one, and returns
//! once the call is final. It reaches a chain through a Substrate node, which takes the transactions
//! of either kind of account, or through Ethereum JSON-RPC, which takes only Ethereum's.

mod account;
mod block;
mod call;
mod calls;
mod chain;
mod contract;
mod error;
mod ethereum;
mod ethereum_key;
mod federations;
mod key_file;
mod keystore;
mod log;
mod market;
mod pool;
mod substrate;
mod view;

pub use account::{Account, AccountId, Phrase};
pub use chain::{Chain, ChainId};
pub use error::Error;
pub use ethereum_key::EthereumKey;
pub use federations::{Federations, FederationsView};
pub use keystore::{Keystore, Secret, Wallet};
pub use log::Log;
pub use market::Market;
pub use view::View;
