//! Gathering what an audit needs from the chain, and judging it.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::keccak256;
use twinmarket_node_client::{Error, Market};
use twinmarket_proofs::Verifier;
use twinmarket_protocol::{
    Address, Amount, Circuit, Entry, Event, KeyHashes, LogHead, ModelId, RegisteredModel,
    VerifyingKey,
};

use crate::{
    Predecessor, Report, State,
    predecessor::check_succession,
    replay::{References, Replay},
};

/// A market as it stands at one finalized block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    /// The contract's address.
    pub market: Address,
    /// The whole log.
    pub entries: Vec<Entry>,
    /// What the contract says that it stores.
    pub state: State,
    /// The money that it holds.
    pub balance: Amount,
    /// The keys that it checks proofs with, in the order of the circuits' codes.
    pub verifying_keys: [VerifyingKey; 2],
    /// The registry's entry for each model that was ordered.
    pub models: BTreeMap<ModelId, RegisteredModel>,
    /// What the market that it succeeds shows.
    pub predecessor: Option<Predecessor>,
}

impl Evidence {
    /// Evidence of nothing yet, for one who reads the chain by other means to fill in.
    pub fn new(market: Address, verifying_keys: [VerifyingKey; 2]) -> Self {
        let (entries, state, balance, models) = Default::default();
        Self { market, entries, state, balance, verifying_keys, models, predecessor: None }
    }

    /// Reads the log and every record. It fails if the log does not give the contract's hash.
    pub async fn gather(market: &Market) -> Result<Self, Error> {
        let view = market.view().await?;
        let entries = view.log_since(LogHead::default()).await?.entries;
        let state = State::read(&view, &entries).await?;

        let queries = state.orders.values().filter_map(|order| order.offer.query.model());
        let ordered: BTreeSet<ModelId> = queries.map(|query| query.model).collect();
        let mut models = BTreeMap::new();
        if !ordered.is_empty() {
            let registry = market.federations().await?.view().await?;
            for id in ordered {
                models.insert(id, registry.model(id).await?);
            }
        }

        Ok(Self {
            market: market.address(),
            predecessor: Predecessor::gather(market, &entries).await?,
            entries,
            state,
            balance: view.balance().await?,
            verifying_keys: [
                view.verifying_key(Circuit::Aggregate).await?,
                view.verifying_key(Circuit::Model).await?,
            ],
            models,
        })
    }

    /// Replays the log, checks each entry against the rules, and compares the result with the
    /// contract's state and balance.
    pub fn verify(&self) -> Report {
        let [Ok(aggregate), Ok(model)] = self.verifying_keys.each_ref().map(Verifier::new) else {
            return Report::broken("the contract's verifying key is not a valid one");
        };
        let (verifiers, models) = ([aggregate, model], self.models.clone());
        let mut replay = Replay::new(Some(References { market: self.market, verifiers, models }));
        for entry in &self.entries {
            replay.apply(entry);
        }
        let (mut replayed, mut report) = replay.finish();

        let hashes = KeyHashes(self.verifying_keys.each_ref().map(|key| keccak256(key.0).0));
        match self.entries.first().map(|entry| &entry.event) {
            Some(Event::Deployed { verifying_keys, .. }) if *verifying_keys == hashes => {}
            _ => report.fault(None, "the verifying key is not the one that the log starts with"),
        }
        check_succession(self.predecessor.as_ref(), &self.entries, &replayed, &mut report);
        // Reading the log has already checked its block and hash.
        replayed.status.log = LogHead { entries: report.entries, ..self.state.status.log };
        for record in replayed.differences(&self.state) {
            report.fault(None, format!("the contract and the log disagree on {record}"));
        }
        // Anyone can give the contract money, so it may hold more than it owes.
        let owed = replayed.status.escrowed.0.saturating_add(replayed.status.credited.0);
        if self.balance < Amount(owed) {
            report.fault(
                None,
                format!("the contract holds {} and owes {}", self.balance, Amount(owed)),
            );
        }
        report
    }
}
