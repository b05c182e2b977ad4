//! One contract's log on disk.
//!
//! ```text
//! "TMIX" | format version (2, little-endian) | entries (8) | last block (8) | log hash (32) | events
//! ```
//!
//! All of it is SCALE, and `events` is a list of each entry's Solidity topic and data. The file is
//! named by the Keccak-256 hash of the chain's genesis hash and the contract's address. One that
//! the chain contradicts is renamed to end in the start of its log hash.

use std::{fs, io, path::PathBuf};

use alloy_primitives::keccak256;
use codec::{Decode, DecodeAll, Encode};
use twinmarket_node_client::Log;
use twinmarket_protocol::{LogHead, abi::Logged};
use twinmarket_vault::write_atomically;

use super::IndexWarning;

const MAGIC: [u8; 4] = *b"TMIX";
const FORMAT_VERSION: u16 = 1;

/// An entry's topic and data, which are the bytes that the contract hashed.
type SolidityEvent = ([u8; 32], Vec<u8>);

pub(super) struct IndexFile(pub PathBuf);

pub(super) fn empty_log<E>() -> Log<E> {
    Log { entries: Vec::new(), head: LogHead::default() }
}

impl IndexFile {
    /// The stored entries, which are sure to give the head that comes with them.
    pub fn load<E: Logged>(&self) -> Result<Log<E>, IndexWarning> {
        let bytes = match fs::read(&self.0) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(empty_log()),
            other => other.map_err(|cause| self.unusable(cause))?,
        };
        let mut rest = &bytes[..];
        match <([u8; 4], u16)>::decode(&mut rest) {
            Ok((MAGIC, FORMAT_VERSION)) => decode_log(rest).ok_or_else(|| self.damaged()),
            Ok((MAGIC, version)) if version > FORMAT_VERSION => {
                Err(IndexWarning::TooNew(self.0.clone()))
            }
            _ => Err(self.damaged()),
        }
    }

    /// Replaces the file in one step, so neither a crash nor a second writer can leave half of it.
    pub fn store<E: Logged + Clone>(&self, log: &Log<E>) -> Result<(), IndexWarning> {
        let events: Vec<SolidityEvent> =
            log.entries.iter().cloned().map(E::into_solidity).collect();
        write_atomically(&self.0, &(MAGIC, FORMAT_VERSION, log.head, events).encode())
            .map_err(|cause| self.unusable(cause))
    }

    /// Moves the file to a name of its own, and gives that.
    pub fn set_aside(&self, head: LogHead) -> Result<PathBuf, IndexWarning> {
        let kept = self.0.with_extension(hex::encode(&head.hash[..8]));
        fs::rename(&self.0, &kept).map_err(|cause| self.unusable(cause))?;
        Ok(kept)
    }

    pub fn damaged(&self) -> IndexWarning {
        IndexWarning::Damaged(self.0.clone())
    }

    fn unusable(&self, cause: io::Error) -> IndexWarning {
        IndexWarning::Unusable(self.0.clone(), cause)
    }
}

fn decode_log<E: Logged>(mut bytes: &[u8]) -> Option<Log<E>> {
    let (stated, events) = <(LogHead, Vec<SolidityEvent>)>::decode_all(&mut bytes).ok()?;
    let mut log = empty_log();
    for (topic, data) in events {
        log.head = log.head.extended(stated.block, &topic, &data, |bytes| keccak256(bytes).0);
        log.entries.push(E::from_solidity(&topic, &data)?);
    }
    (log.head == stated).then_some(log)
}
