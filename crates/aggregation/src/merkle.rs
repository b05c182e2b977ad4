//! The commitment to a set of accepted reports.

use std::hash::DefaultHasher;

use sha3::{Digest, Keccak256};

struct Keccak;

impl hash_db::Hasher for Keccak {
    type Out = [u8; 32];
    type StdHasher = DefaultHasher;
    const LENGTH: usize = 32;

    fn hash(bytes: &[u8]) -> [u8; 32] {
        Keccak256::digest(bytes).into()
    }
}

/// The Keccak-256 Merkle root of `leaves` in the order given, or zeros if there are none.
///
/// A leaf is a 20-byte address and then a 32-byte hash. An inner node hashes 64 bytes, so neither
/// can pass for the other.
pub fn merkle_root(leaves: impl IntoIterator<Item = [u8; 52]>) -> [u8; 32] {
    binary_merkle_tree::merkle_root::<Keccak, _>(leaves)
}
