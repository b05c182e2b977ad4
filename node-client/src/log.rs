//! Reading the log, and proving that it is whole.

use alloy_primitives::keccak256;
use subxt::{PolkadotConfig, error::EventsError, events::Event as ChainEvent};
use twinmarket_protocol::{Address, Entry, Event, LogHead, abi::Logged};

use crate::{Error, contract::Contract, revive::event_fields};

/// Entries that are known to be all of them, unchanged and in order, up to `head`.
#[derive(Clone, Debug)]
pub struct Log<E = Event> {
    /// The entries, oldest first.
    pub entries: Vec<Entry<E>>,
    /// Where to go on from next time.
    pub head: LogHead,
}

/// An entry with the bytes that the contract hashed.
pub(crate) struct Emitted<E> {
    pub entry: Entry<E>,
    topic: [u8; 32],
    data: Vec<u8>,
}

impl<E: Logged> Emitted<E> {
    /// A contract's entries among some of a block's events.
    pub fn among<'a>(
        events: impl Iterator<Item = Result<ChainEvent<'a, PolkadotConfig>, EventsError>>,
        address: Address,
    ) -> Result<Vec<Self>, Error> {
        let mut found = Vec::new();
        for event in events {
            let fields: Option<(Address, Vec<u8>, Vec<[u8; 32]>)> =
                event_fields(&event.map_err(Error::chain)?, "ContractEmitted")?;
            let Some((_, data, topics)) = fields.filter(|(contract, ..)| *contract == address)
            else {
                continue;
            };
            let topic = topics.first().copied().unwrap_or_default();
            let entry = E::from_solidity(&topic, &data)
                .ok_or_else(|| Error::BrokenLog("an entry is not one of the contract's".into()))?;
            found.push(Self { entry, topic, data });
        }
        Ok(found)
    }
}

impl Contract {
    /// Walks back from the newest entry through only those blocks that hold one, then hashes
    /// forward and compares with the contract's own `end`.
    pub async fn log_between<E: Logged>(
        &self,
        start: LogHead,
        end: LogHead,
    ) -> Result<Log<E>, Error> {
        let mut newest_first = Vec::new();
        let (mut number, mut earliest_read) = (end.block, end.entries);
        while earliest_read > start.entries {
            let or_pruned =
                |error: Error| if is_pruned(&error) { Error::Pruned(number) } else { error };
            let block = self.chain.block(number).await.map_err(or_pruned)?;
            let events = block.events().fetch().await.map_err(Error::chain).map_err(or_pruned)?;
            let emitted = Emitted::<E>::among(events.iter(), self.address)?;
            let Some(first) = emitted.first().map(|first| &first.entry) else {
                return Err(Error::BrokenLog(format!("an entry is missing from block {number}")));
            };
            if first.sequence >= earliest_read {
                return Err(Error::BrokenLog(format!("block {number} has an entry out of order")));
            }
            let holder = number;
            (number, earliest_read) = (first.previous_block, first.sequence);
            newest_first.extend(emitted.into_iter().rev().map(|emitted| (holder, emitted)));
        }

        let mut log = Log { entries: Vec::with_capacity(newest_first.len()), head: start };
        for (block, Emitted { entry, topic, data }) in newest_first.into_iter().rev() {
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
