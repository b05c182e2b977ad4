//! The chain's file: blocks, and every trie node that any of them has used.
//!
//! Nothing is ever deleted, so the state of every block stays readable, as on an archive node, and
//! a reader needs no lock. SQLite's write lock lets one process at a time add a block.

use std::{
    fs,
    path::Path,
    time::{Duration, SystemTime},
};

use codec::{Decode, DecodeAll, Encode};
use rand::{RngCore, rngs::OsRng};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params};
use sp_core::H256;
use sp_runtime::traits::{BlakeTwo256, Hash};
use twinmarket_runtime::Header;
use twinmarket_vault::Lock;

use crate::{Error, recent::RecentNodes};

const FILE_NAME: &str = "chain.sqlite";
const FORMAT_VERSION: u32 = 1;
const WRITER_PATIENCE: Duration = Duration::from_secs(120);
const SCHEMA: &str = "
    CREATE TABLE chain (faucet_seed BLOB NOT NULL, clock_offset_ms INTEGER NOT NULL);
    CREATE TABLE blocks (
        number INTEGER PRIMARY KEY, hash BLOB NOT NULL UNIQUE, header BLOB NOT NULL, body BLOB NOT NULL
    );
    CREATE TABLE nodes (hash BLOB PRIMARY KEY, data BLOB NOT NULL);";

/// A block with the trie nodes that it adds.
pub(crate) struct NewBlock {
    pub header: Header,
    pub extrinsics: Vec<Vec<u8>>,
    pub nodes: Vec<Vec<u8>>,
}

pub(crate) struct Database {
    connection: Connection,
    recent: RecentNodes,
}

impl Database {
    fn on(connection: Connection) -> Self {
        Self { connection, recent: RecentNodes::default() }
    }

    pub fn open(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(FILE_NAME);
        if !path.try_exists()? {
            return Err(Error::Missing(dir.to_owned()));
        }
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.busy_timeout(WRITER_PATIENCE)?;
        // A block that has been reported final must survive a power cut.
        connection.pragma_update(None, "synchronous", "FULL")?;
        match connection.pragma_query_value(None, "user_version", |row| row.get(0))? {
            FORMAT_VERSION => Ok(Self::on(connection)),
            0 => Err(Error::Damaged("it holds no chain".into())),
            _ => Err(Error::TooNew(dir.to_owned())),
        }
    }

    pub fn open_or_create(
        dir: &Path,
        genesis: fn(&mut Self, &[u8; 32]) -> Result<NewBlock, Error>,
    ) -> Result<Self, Error> {
        fs::create_dir_all(dir)?;
        let _only_creator = Lock::acquire(&dir.join(".create.lock"))?;
        if !dir.join(FILE_NAME).try_exists()? {
            // Built aside and then renamed, so that a chain that exists is always whole.
            let staging = tempfile::tempdir_in(dir)?;
            let staged = staging.path().join(FILE_NAME);
            let mut database = Self::on(Connection::open(&staged)?);
            let mut seed = [0; 32];
            OsRng.fill_bytes(&mut seed);
            database.connection.execute_batch(SCHEMA)?;
            database.connection.execute("INSERT INTO chain VALUES (?, 0)", [seed])?;
            database.append(|database| genesis(database, &seed))?;
            database.connection.pragma_update(None, "user_version", FORMAT_VERSION)?;
            database.connection.pragma_update(None, "journal_mode", "WAL")?;
            database.connection.close().map_err(|(_, error)| error)?;
            fs::rename(staged, dir.join(FILE_NAME))?;
        }
        Self::open(dir)
    }

    /// Builds a block while no other writer can, and stores all of it or none.
    pub fn append(
        &mut self,
        build: impl FnOnce(&mut Self) -> Result<NewBlock, Error>,
    ) -> Result<H256, Error> {
        self.connection.execute_batch("BEGIN IMMEDIATE")?;
        let stored = build(self).and_then(|block| self.commit(block));
        if !self.connection.is_autocommit() {
            self.connection.execute_batch("ROLLBACK")?;
        }
        stored
    }

    fn commit(&self, NewBlock { header, extrinsics, nodes }: NewBlock) -> Result<H256, Error> {
        for node in nodes {
            let mut insert =
                self.connection.prepare_cached("INSERT OR IGNORE INTO nodes VALUES (?, ?)")?;
            insert.execute((BlakeTwo256::hash(&node).0, node))?;
        }
        self.connection.execute(
            "INSERT INTO blocks VALUES (?, ?, ?, ?)",
            (header.number, header.hash().0, header.encode(), extrinsics.encode()),
        )?;
        self.connection.execute_batch("COMMIT")?;
        Ok(header.hash())
    }

    pub fn best_header(&self) -> Result<Header, Error> {
        self.decoded("SELECT header FROM blocks ORDER BY number DESC LIMIT 1", [])?
            .ok_or_else(|| Error::Damaged("it has no block".into()))
    }

    pub fn header(&self, hash: H256) -> Result<Option<Header>, Error> {
        self.decoded("SELECT header FROM blocks WHERE hash = ?", [hash.0])
    }

    pub fn body(&self, hash: H256) -> Result<Option<Vec<Vec<u8>>>, Error> {
        self.decoded("SELECT body FROM blocks WHERE hash = ?", [hash.0])
    }

    pub fn block_hash(&self, number: u32) -> Result<Option<H256>, Error> {
        self.decoded("SELECT hash FROM blocks WHERE number = ?", [number])
    }

    /// The trie asks only for nodes that it has stored, so a missing one is damage too.
    pub fn node(&mut self, hash: H256) -> Result<Vec<u8>, Error> {
        if let Some(node) = self.recent.get(hash) {
            return Ok(node);
        }
        self.bytes("SELECT data FROM nodes WHERE hash = ?", [hash.0])?
            .filter(|data| BlakeTwo256::hash(data) == hash)
            .inspect(|data| self.recent.keep(hash, data.clone()))
            .ok_or_else(|| Error::Damaged("a part of the state is missing or changed".into()))
    }

    pub fn faucet_seed(&self) -> Result<[u8; 32], Error> {
        Ok(self.connection.query_row("SELECT faucet_seed FROM chain", [], |row| row.get(0))?)
    }

    /// This machine's time plus however far the chain's clock has been moved, in milliseconds.
    pub fn clock_ms(&self) -> Result<u64, Error> {
        let offset: i64 =
            self.connection.query_row("SELECT clock_offset_ms FROM chain", [], |row| row.get(0))?;
        let now = milliseconds(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());
        Ok(now.saturating_add(offset).try_into().unwrap_or_default())
    }

    pub fn advance_clock(&self, by: Duration) -> Result<(), Error> {
        self.connection.execute(
            "UPDATE chain SET clock_offset_ms = clock_offset_ms + ?",
            [milliseconds(by)],
        )?;
        Ok(())
    }

    fn bytes(&self, query: &str, params: impl Params) -> Result<Option<Vec<u8>>, Error> {
        Ok(self.connection.prepare_cached(query)?.query_row(params, |row| row.get(0)).optional()?)
    }

    fn decoded<T: Decode>(&self, query: &str, params: impl Params) -> Result<Option<T>, Error> {
        let decode = |bytes: Vec<u8>| T::decode_all(&mut &bytes[..]);
        let decoded = self.bytes(query, params)?.map(decode).transpose();
        decoded.map_err(|_| Error::Damaged("a block does not decode".into()))
    }
}

fn milliseconds(duration: Duration) -> i64 {
    duration.as_millis().try_into().unwrap_or(i64::MAX)
}
