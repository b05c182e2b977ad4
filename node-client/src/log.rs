//! Reading the log, and proving that it is whole.

use alloy_primitives::keccak256;
use subxt::{PolkadotConfig, error::EventsError, events::Event};
use twinmarket_protocol::{Address, Entry, LogHead};

use crate::{Error, View, revive::event_fields};

/// Entries that are known to be all of them, unchanged and in order, up to `head`.
#[derive(Clone, Debug)]
pub struct Log {
    /// The entries, oldest first.
    pub entries: Vec<Entry>,
    /// Where to go on from next time.
    pub head: LogHead,
}

/// An entry with the bytes that the contract hashed.
pub(crate) struct Emitted {
    pub entry: Entry,
    topic: [u8; 32],
    data: Vec<u8>,
}

impl Emitted {
    /// The market's entries among some of a block's events.
    pub fn among<'a>(
        events: impl Iterator<Item = Result<Event<'a, PolkadotConfig>, EventsError>>,
        market: Address,
    ) -> Result<Vec<Self>, Error> {
        let mut found = Vec::new();
        for event in events {
            let fields: Option<(Address, Vec<u8>, Vec<[u8; 32]>)> =
                event_fields(&event.map_err(Error::chain)?, "ContractEmitted")?;
            let Some((_, data, topics)) = fields.filter(|(contract, ..)| *contract == market)
            else {
                continue;
            };
            let topic = topics.first().copied().unwrap_or_default();
            let entry = Entry::from_solidity(&topic, &data)
                .ok_or_else(|| Error::BrokenLog("an entry is not one of the market's".into()))?;
            found.push(Self { entry, topic, data });
        }
        Ok(found)
    }
}

impl View {
    /// The entries after `start`; the whole log for `LogHead::default()`.
    ///
    /// It walks back from the newest entry through only those blocks that hold one, then hashes
    /// forward and compares with the contract's hash, so a dropped, changed or reordered entry is
    /// an error and never a shorter log.
    pub async fn log_since(&self, start: LogHead) -> Result<Log, Error> {
        let end = self.status().await?.log;
        let mut newest_first = Vec::new();
        let (mut number, mut earliest_read) = (end.block, end.entries);
        while earliest_read > start.entries {
            let block = self.market.chain().block(number).await?;
            let events = block.events().fetch().await.map_err(Error::chain)?;
            let emitted = Emitted::among(events.iter(), self.market.address())?;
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
