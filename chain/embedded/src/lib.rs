//! The twinmarket runtime as a durable chain inside the process.
//!
//! Each transaction is sealed into a block of its own, which is final at once. State is a real
//! Merkle trie in an SQLite file, so any number of processes can share one chain. Clients reach it
//! through subxt, as they would a node: [`EmbeddedChain`] is an `RpcClientT`.
//!
//! The runtime runs natively, with real nonces, fees and events. A block is one SQLite transaction,
//! so a crash loses at most a block that nobody was told of. An idle chain makes no blocks, and
//! reads run at the present time so that deadlines are judged rightly.
//!
//! In the chain's folder, `chain.sqlite` holds the blocks, every trie node and the faucet's seed,
//! with its format version as `user_version`. The program keeps the market's address beside it in
//! `deployment.json`, and the mailbox in `mailbox/`.

mod author;
mod database;
mod error;
mod recent;
mod rpc;
mod state;

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use database::Database;
pub use error::Error;

/// A handle on the chain in one folder. Clones share a connection.
#[derive(Clone)]
pub struct EmbeddedChain(Arc<Mutex<Database>>);

impl EmbeddedChain {
    /// Opens the chain in `dir`, and starts one there if there is none.
    pub fn open_or_create(dir: &Path) -> Result<Self, Error> {
        Database::open_or_create(dir, author::genesis).map(Self::of)
    }

    /// Opens the chain in `dir`.
    pub fn open(dir: &Path) -> Result<Self, Error> {
        Database::open(dir).map(Self::of)
    }

    /// The sr25519 seed of the account that holds all the tokens at the start. They are play
    /// money: whoever can read the chain's folder can spend them, or rewrite the chain.
    pub fn faucet_seed(&self) -> Result<[u8; 32], Error> {
        self.database().faucet_seed()
    }

    /// Moves the chain's clock forward for good, for every process that uses it.
    pub fn advance_clock(&self, by: Duration) -> Result<(), Error> {
        self.database().advance_clock(by)
    }

    fn of(database: Database) -> Self {
        Self(Arc::new(Mutex::new(database)))
    }

    fn database(&self) -> MutexGuard<'_, Database> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
