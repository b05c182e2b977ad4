//! The federation contract's log, to search and to print.

use alloy_primitives::B256;
use serde::Serialize;
use twinmarket_protocol::{
    Address, Entry, FederationId, Timestamp,
    federation::{Action, Change},
};

use crate::Filter;

/// One entry of the federation contract's log.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TrainingRecord {
    /// Its position, from 0.
    pub sequence: u64,
    /// The kind of change, as a word that never changes.
    pub event: &'static str,
    /// When it happened.
    pub time: Timestamp,
    /// In which federation.
    pub federation: FederationId,
    /// Who made it.
    pub by: Address,
    /// The change in a sentence.
    pub summary: String,
}

impl TrainingRecord {
    /// The names of its fields as it is serialized.
    pub const FIELDS: &[&str] = &["sequence", "event", "time", "federation", "by", "summary"];
}

/// The records of one federation that fall within `filter`'s days.
pub fn training_records(
    entries: &[Entry<Change>],
    id: FederationId,
    filter: &Filter,
) -> Vec<TrainingRecord> {
    let record = |&Entry { sequence, time, event: Change { federation, by, action }, .. }| {
        let (event, summary) = describe(by, action);
        TrainingRecord { sequence, event, time, federation, by, summary }
    };
    let wanted = |entry: &&Entry<Change>| entry.event.federation == id && filter.spans(entry.time);
    entries.iter().filter(wanted).map(record).collect()
}

fn describe(by: Address, action: Action) -> (&'static str, String) {
    match action {
        Action::Create { plan, model } => {
            let privacy = plan.guarantee.map_or("no privacy guarantee".to_owned(), |promise| {
                format!("ε = {}, δ = {:e}", promise.epsilon, promise.delta())
            });
            let (rounds, model) = (plan.rounds, B256::from(model));
            ("created", format!("{by} plans {rounds} round(s) with {privacy}, from model {model}"))
        }
        Action::PostKey { .. } => ("key-posted", format!("aggregator {by} agrees to serve")),
        Action::Invite { account } => ("invited", format!("{account} invited")),
        Action::Join => ("joined", format!("{by} joined")),
        Action::Remove { account } if account == by => ("left", format!("{by} left")),
        Action::Remove { account } => ("removed", format!("{account} removed")),
        Action::OpenRound { round } => ("round-opened", format!("round {round} opened")),
        Action::PostTally { round, tally } => {
            let (count, root) = (tally.count, B256::from(tally.root));
            ("tallied", format!("round {round}: {by} accepts {count} report(s), with root {root}"))
        }
        Action::CompleteRound { round, model } => {
            ("round-completed", format!("round {round} gives model {}", B256::from(model)))
        }
        Action::AbandonRound { round } => ("round-abandoned", format!("round {round} given up")),
        Action::Finish { .. } => ("finished", "the federation ended".to_owned()),
        _ => ("unknown", "an entry that this version cannot describe".to_owned()),
    }
}
