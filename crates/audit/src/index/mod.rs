//! A local copy of each log, so that a second query reads only new entries from the chain.
//!
//! The copy is trusted for nothing. Every reading hashes its entries afresh, goes on through the new
//! ones, and must arrive at the hash that the contract stores. Otherwise the log is read whole.
//!
//! A damaged copy is made again. One that goes further than the chain's log is kept, since the node
//! may be behind or the chain rolled back. One that contradicts the chain is set aside as evidence,
//! and made again. One that is of a later version, or cannot be written, is left alone.

mod file;

use std::{io, path::PathBuf};

use twinmarket_node_client::{Error, Federations, Log, Market};
use twinmarket_protocol::{Entry, LogHead, Timestamp, abi::Logged, federation::Change};

use crate::State;
use file::IndexFile;

/// A folder with one file for each contract on each chain. Any number of processes can share it.
#[derive(Clone, Debug)]
pub struct Index {
    dir: PathBuf,
}

/// What a contract shows at one finalized block.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reading<T> {
    /// What was read.
    pub content: T,
    /// The contract's time at that block.
    pub now: Timestamp,
    /// What was wrong with the index. None of it affects the content.
    pub warnings: Vec<IndexWarning>,
}

/// Why the index was of no help.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IndexWarning {
    /// The file is cut short or changed. It is made again.
    #[error("the index {} was damaged, so the whole log was read again.", .0.display())]
    Damaged(PathBuf),
    /// The file is in a later format. It is left alone.
    #[error("the index {} is a newer twinmarket's, so the whole log was read without it.", .0.display())]
    TooNew(PathBuf),
    /// The operating system refused.
    #[error("cannot use the index {}: {}.", .0.display(), .1)]
    Unusable(PathBuf, io::Error),
    /// The chain's log is only the start of the indexed one, which is kept.
    #[error(
        "the chain lacks the last {missing} of the entries that it showed before. The node is \
         behind, or the chain was rolled back."
    )]
    ChainIsBehind {
        /// How many entries it lacks.
        missing: usize,
    },
    /// The chain's log contradicts the indexed one, which is set aside as evidence.
    #[error(
        "from entry {sequence} on, the chain's log is not the one in the index. The chain was \
         rewritten, or the index was. The old index is kept as {}.", kept.display()
    )]
    Contradicted {
        /// The first entry that differs.
        sequence: usize,
        /// Where the old file now is.
        kept: PathBuf,
    },
}

impl Index {
    /// The index in `dir`, which is made when it is first needed.
    pub fn at(dir: impl Into<PathBuf>) -> Self {
        Self { dir: dir.into() }
    }

    /// The market's whole log.
    pub async fn market_log(&self, market: &Market) -> Result<Reading<Vec<Entry>>, Error> {
        let known = Known::load(self.file_of(market.id()));
        let view = market.view().await?;
        known.catch_up(view.clock().await?, async |start| view.log_since(start).await).await
    }

    /// The market's records, rebuilt from its log.
    pub async fn logged_state(&self, market: &Market) -> Result<Reading<State>, Error> {
        let known = Known::load(self.file_of(market.id()));
        let view = market.view().await?;
        let log = known.catch_up(view.clock().await?, async |start| view.log_since(start).await);
        let Reading { content: entries, now, warnings } = log.await?;
        let content = State { status: view.status().await?, ..State::after(&entries) };
        Ok(Reading { content, now, warnings })
    }

    /// As [`Self::logged_state`], but a node that has pruned entries which the index lacks is asked
    /// for each record instead. That is slower, and finds no attestation, and no name but those of
    /// orders' buyers.
    pub async fn market_state(&self, market: &Market) -> Result<Reading<State>, Error> {
        match self.logged_state(market).await {
            Err(Error::Pruned(_)) => {
                let view = market.view().await?;
                let (content, now) = (State::read(&view, &[]).await?, view.clock().await?);
                Ok(Reading { content, now, warnings: Vec::new() })
            }
            other => other,
        }
    }

    /// The federation contract's whole log.
    pub async fn training_log(
        &self,
        contract: &Federations,
    ) -> Result<Reading<Vec<Entry<Change>>>, Error> {
        let known = Known::load(self.file_of(contract.id()));
        let view = contract.view().await?;
        known.catch_up(view.clock().await?, async |start| view.log_since(start).await).await
    }

    fn file_of(&self, contract: [u8; 32]) -> IndexFile {
        IndexFile(self.dir.join(hex::encode(contract)))
    }
}

/// What the index held. It is loaded before a block is chosen, or another process could meanwhile
/// store later entries and make the chain seem behind.
struct Known<E> {
    file: IndexFile,
    log: Log<E>,
    problem: Option<IndexWarning>,
}

impl<E: Logged + Clone + PartialEq> Known<E> {
    fn load(file: IndexFile) -> Self {
        let (log, problem) = match file.load() {
            Ok(log) => (log, None),
            Err(problem) => (file::empty_log(), Some(problem)),
        };
        Self { file, log, problem }
    }

    async fn catch_up(
        self,
        now: Timestamp,
        log_since: impl AsyncFn(LogHead) -> Result<Log<E>, Error>,
    ) -> Result<Reading<Vec<Entry<E>>>, Error> {
        let Self { file, mut log, mut problem } = self;
        let indexed = log.head;
        match log_since(indexed).await {
            Ok(news) => {
                log.entries.extend(news.entries);
                log.head = news.head;
            }
            // Either side may be at fault, and only the chain's own log can say which.
            Err(Error::BrokenLog(_)) if indexed != LogHead::default() => {
                let whole = log_since(LogHead::default()).await?;
                problem = Some(explain_mismatch(&file, &log, &whole));
                log = whole;
            }
            Err(other) => return Err(other),
        }

        let is_outdated = match problem {
            None => log.head != indexed,
            Some(IndexWarning::Damaged(_) | IndexWarning::Contradicted { .. }) => true,
            Some(_) => false,
        };
        let unsaved = is_outdated.then(|| file.store(&log).err()).flatten();
        let warnings = problem.into_iter().chain(unsaved).collect();
        Ok(Reading { content: log.entries, now, warnings })
    }
}

fn explain_mismatch<E: PartialEq>(
    file: &IndexFile,
    indexed: &Log<E>,
    chain: &Log<E>,
) -> IndexWarning {
    let differs = indexed.entries.iter().zip(&chain.entries).position(|(old, new)| old != new);
    match (differs, indexed.entries.len().saturating_sub(chain.entries.len())) {
        (Some(sequence), _) => match file.set_aside(indexed.head) {
            Ok(kept) => IndexWarning::Contradicted { sequence, kept },
            Err(problem) => problem,
        },
        (None, 0) => file.damaged(),
        (None, missing) => IndexWarning::ChainIsBehind { missing },
    }
}
