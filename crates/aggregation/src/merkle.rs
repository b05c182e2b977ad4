//! The commitment to a set of accepted reports.

use sha3::{Digest, Keccak256};
use twinmarket_protocol::cohort::Tree;

/// The Keccak-256 Merkle root of `leaves` in the order given, or zeros if there are none.
///
/// A leaf is a 20-byte address and then a 32-byte hash. An inner node hashes 64 bytes, so neither
/// can pass for the other.
pub fn merkle_root(leaves: impl IntoIterator<Item = [u8; 52]>) -> [u8; 32] {
    Tree::new(leaves.into_iter(), |bytes| Keccak256::digest(bytes).into()).root()
}
