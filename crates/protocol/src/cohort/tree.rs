//! The Merkle tree of accepted reports. The caller brings Keccak-256, as a contract's is the host's.
//!
//! A leaf hashes 52 bytes and an inner node 64, so neither can pass for the other. A node without a
//! sibling moves up as it is.

use alloc::{vec, vec::Vec};

use codec::{Decode, Encode};

use crate::Address;

type Hash = [u8; 32];

/// An owner's address, and then the hash of their report.
pub fn leaf(owner: Address, report: Hash) -> [u8; 52] {
    let mut leaf = [0; 52];
    leaf[..20].copy_from_slice(&owner.0);
    leaf[20..].copy_from_slice(&report);
    leaf
}

/// The proof that a leaf is in a tree.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Path {
    /// The leaf's position.
    pub index: u32,
    /// Its sibling at each level that has one, from the bottom.
    pub siblings: Vec<Hash>,
}

impl Path {
    /// The root that it leads to from `leaf`, if it fits a tree of `count` leaves.
    pub fn root(&self, leaf: [u8; 52], count: u32, keccak: impl Fn(&[u8]) -> Hash) -> Option<Hash> {
        let (mut node, mut siblings) = (keccak(&leaf), self.siblings.iter());
        let (mut index, mut width) = (self.index, count);
        while width > 1 {
            if index % 2 == 1 {
                node = keccak([*siblings.next()?, node].as_flattened());
            } else if index + 1 < width {
                node = keccak([node, *siblings.next()?].as_flattened());
            }
            (index, width) = (index / 2, width.div_ceil(2));
        }
        (self.index < count && siblings.next().is_none()).then_some(node)
    }
}

/// Every level of a tree, so that each path takes only its own length to find.
pub struct Tree(Vec<Vec<Hash>>);

impl Tree {
    /// The tree of these leaves, in this order.
    pub fn new(leaves: impl Iterator<Item = [u8; 52]>, keccak: impl Fn(&[u8]) -> Hash) -> Self {
        let mut levels = vec![leaves.map(|leaf| keccak(&leaf)).collect::<Vec<_>>()];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            let parent =
                |pair: &[Hash]| if let [only] = pair { *only } else { keccak(pair.as_flattened()) };
            levels.push(level.chunks(2).map(parent).collect());
        }
        Self(levels)
    }

    /// Its root, or zeros if it is empty.
    pub fn root(&self) -> Hash {
        self.0.last().and_then(|top| top.first()).copied().unwrap_or_default()
    }

    /// The path of the leaf at `index`.
    pub fn path(&self, index: u32) -> Path {
        let sibling = |(height, level): (usize, &Vec<Hash>)| {
            level.get((index as usize >> height) ^ 1).copied()
        };
        Path { index, siblings: self.0.iter().enumerate().filter_map(sibling).collect() }
    }
}
