//! Wallet keys, and a typed client for the market and federation contracts.
//!
//! The client acts only on finalized blocks, dry-runs every call before it signs one, and returns
//! once the call is final. It reaches a chain through a Substrate node, which takes the transactions
//! of either kind of account, or through Ethereum JSON-RPC, which takes only Ethereum's.

mod account;
mod account_id;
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
mod phrase;
mod pool;
mod seats;
mod substrate;
mod successor;
mod view;
mod which;

pub use account::Account;
pub use account_id::AccountId;
pub use chain::Chain;
pub use error::Error;
pub use ethereum_key::EthereumKey;
pub use federations::{Federations, FederationsView};
pub use keystore::{Keystore, Secret, Wallet};
pub use log::Log;
pub use market::Market;
pub use phrase::Phrase;
pub use view::View;
pub use which::ChainId;
