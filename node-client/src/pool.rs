//! What a node's pool says of a transaction. The Ethereum RPC passes the same codes on.

use std::time::Duration;

pub(crate) const INVALID: i64 = 1010;
/// Another transaction in the pool has the nonce.
pub(crate) const NONCE_TAKEN: i64 = 1014;

/// How many blocks a Substrate transaction stays valid for.
pub(crate) const LIFETIME_BLOCKS: u64 = 256;

/// How long to watch a transaction before leaving the caller to look at the chain again. It leaves
/// a relayer time to try a settlement several times before its deadline.
pub(crate) const LONGEST_WATCH: Duration = Duration::from_secs(90);
pub(crate) const BETWEEN_LOOKS: Duration = Duration::from_millis(500);
