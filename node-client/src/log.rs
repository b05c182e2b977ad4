//! Reading the log, and proving that it is whole.

use alloy_primitives::keccak256;
use twinmarket_protocol::{Entry, Event, LogHead, abi::Logged};

use crate::{Error, call::RawEvent, contract::Contract, which::Which};

/// Entries that are known to be all of them, unchanged and in order, up to `head`.
#[derive(Clone, Debug)]
pub struct Log<E = Event> {
    /// The entries, oldest first.
    pub entries: Vec<Entry<E>>,
    /// Where to go on from next time.
    pub head: LogHead,
}

impl Contract {
    /// The entries from `start` to the contract's own `end`, or an error if any is missing.
    pub async fn log_between<E: Logged>(
        &self,
        start: LogHead,
        end: LogHead,
    ) -> Result<Log<E>, Error> {
        match self.walk_log(start, end).await {
            Err(Error::BrokenLog(_)) if !self.chain.shows_every_event() => Err(Error::PartialLog),
            other => other,
        }
    }

    /// Walks back from the newest entry through only those blocks that hold one, then hashes
    /// forward and compares with `end`.
    async fn walk_log<E: Logged>(&self, start: LogHead, end: LogHead) -> Result<Log<E>, Error> {
        let mut newest_first = Vec::new();
        let (mut number, mut earliest_read) = (end.block, end.entries);
        while earliest_read > start.entries {
            let or_pruned =
                |error: Error| if is_pruned(&error) { Error::Pruned(number) } else { error };
            let block = self.chain.block(Which::Number(number)).await.map_err(or_pruned)?;
            let events = block.events_of(self.address).await.map_err(or_pruned)?;
            let entries: Vec<Entry<E>> =
                events.iter().map(RawEvent::entry).collect::<Result<_, _>>()?;
            let Some(first) = entries.first() else {
                return Err(Error::BrokenLog(format!("an entry is missing from block {number}")));
            };
            if first.sequence >= earliest_read {
                return Err(Error::BrokenLog(format!("block {number} has an entry out of order")));
            }
            let holder = number;
            (number, earliest_read) = (first.previous_block, first.sequence);
            newest_first.extend(entries.into_iter().zip(events).rev().map(|both| (holder, both)));
        }

        let mut log = Log { entries: Vec::with_capacity(newest_first.len()), head: start };
        for (block, (entry, RawEvent { topic, data, .. })) in newest_first.into_iter().rev() {
            log.head = log.head.extended(block, &topic, &data, |bytes| keccak256(bytes).0);
            log.entries.push(entry);
        }
        if log.head != end {
            return Err(Error::BrokenLog("its entries do not give the contract's hash".into()));
        }
        Ok(log)
    }
}

/// A Polkadot SDK node has no error code of its own for this, only these words.
fn is_pruned(error: &Error) -> bool {
    error.to_string().contains("State already discarded")
}
