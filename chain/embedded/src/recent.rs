//! Trie nodes that were read a moment ago. Every contract call reads the same code and the same top
//! of the trie, and a node never changes, as its hash is its name.

use std::collections::HashMap;

use sp_core::H256;

const MOST_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(crate) struct RecentNodes {
    nodes: HashMap<H256, Vec<u8>>,
    bytes: usize,
}

impl RecentNodes {
    pub fn get(&self, hash: H256) -> Option<Vec<u8>> {
        self.nodes.get(&hash).cloned()
    }

    /// When it is full it starts afresh, and the few nodes that matter are soon back.
    pub fn keep(&mut self, hash: H256, node: Vec<u8>) {
        if self.bytes > MOST_BYTES {
            *self = Self::default();
        }
        self.bytes += node.len();
        self.nodes.insert(hash, node);
    }
}
