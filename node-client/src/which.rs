//! Which chain, and which of its blocks, in terms that both kinds of endpoint share.

/// What a chain is known by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChainId {
    /// The hash of its Substrate genesis block, which no other chain has.
    pub genesis: [u8; 32],
    /// The number that its Ethereum transactions are signed for.
    pub ethereum: u64,
}

/// A block to read.
#[derive(Clone, Copy)]
pub(crate) enum Which {
    Finalized,
    /// The newest, which may yet be undone.
    Best,
    Number(u64),
}
