//! All that the parties share: the contract's log, and the mailbox.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use alloy_primitives::keccak256;
use codec::Encode;
use tokio::sync::Mutex;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, Federations, Market};
use twinmarket_protocol::{FederationId, LogHead, Refusal, Timestamp, federation::Plan};

use crate::{Error, Fault, Records, Roster, Settings, round::RoundOnChain};

const SETTINGS_PLACE: &str = "settings";
const LONGEST_SETTINGS: u64 = 64 << 10;

#[derive(Default)]
struct Followed {
    block: Option<u64>,
    head: LogHead,
    records: Arc<Records>,
}

/// What has passed its check. None of it can change.
#[derive(Default)]
pub(crate) struct Verified {
    /// By the round's context, as are the models.
    pub rosters: BTreeMap<[u8; 32], Arc<Roster>>,
    pub models: BTreeSet<[u8; 32]>,
    /// By the federation's scope, which covers its plan and so their hash.
    settings: BTreeMap<[u8; 32], Settings>,
}

/// A federation contract with its mailbox. Clones share what has been read and checked.
#[derive(Clone)]
pub struct Board {
    pub(crate) contract: Federations,
    pub(crate) mailbox: Mailbox,
    pub(crate) verified: Arc<Mutex<Verified>>,
    followed: Arc<Mutex<Followed>>,
}

impl Board {
    /// The board of this contract and mailbox.
    pub fn new(contract: Federations, mailbox: Mailbox) -> Self {
        Self { contract, mailbox, verified: Arc::default(), followed: Arc::default() }
    }

    /// The board of the federation contract that `market` names.
    pub async fn of(market: &Market, mailbox: &Mailbox) -> Result<Self, client::Error> {
        Ok(Self::new(market.federations().await?, mailbox.clone()))
    }

    /// The contract.
    pub fn contract(&self) -> &Federations {
        &self.contract
    }

    /// The records at the latest finalized block, by applying the rules to the log.
    pub async fn records(&self) -> Result<Arc<Records>, Error> {
        let mut followed = self.followed.lock().await;
        let view = self.contract.view().await?;
        if followed.block != Some(view.block_number()) {
            // Taken, so that after an error the next call starts afresh.
            let Followed { head, mut records, .. } = std::mem::take(&mut *followed);
            let log = view.log_since(head).await?;
            for entry in log.entries {
                entry.event.apply(Arc::make_mut(&mut records), entry.time).map_err(|refusal| {
                    let (sequence, rule) = (entry.sequence, refusal.name());
                    client::Error::BrokenLog(format!("entry {sequence} breaks the rule {rule}"))
                })?;
            }
            *followed = Followed { block: Some(view.block_number()), head: log.head, records };
        }
        Ok(Arc::clone(&followed.records))
    }

    /// A federation's settings, once they are seen to keep its plan's promises.
    pub async fn settings(&self, id: FederationId, plan: &Plan) -> Result<Settings, Error> {
        plan.aggregators.ok_or(Refusal::RecordedOnly)?;
        let bytes = self.mailbox.get(SETTINGS_PLACE, plan.settings, LONGEST_SETTINGS).await?;
        let bytes = bytes.ok_or(Fault::SettingsMissing.of(id))?;
        Settings::of_plan(plan, &bytes).map_err(|fault| fault.of(id))
    }

    /// As [`Self::settings`], but fetched and checked once for all of a federation's rounds.
    pub(crate) async fn settings_in(&self, round: &RoundOnChain) -> Result<Settings, Error> {
        let scope = self.scope(round.id, &round.federation.plan);
        if let Some(settings) = self.verified.lock().await.settings.get(&scope) {
            return Ok(settings.clone());
        }
        let settings = self.settings(round.id, &round.federation.plan).await?;
        self.verified.lock().await.settings.insert(scope, settings.clone());
        Ok(settings)
    }

    pub(crate) async fn publish_settings(&self, settings: &Settings) -> Result<(), Error> {
        Ok(self.mailbox.put(SETTINGS_PLACE, settings.to_bytes()).await.map(drop)?)
    }

    pub(crate) async fn now(&self) -> Result<Timestamp, Error> {
        Ok(self.contract.view().await?.clock().await?)
    }

    pub(crate) fn round(
        &self,
        records: &Arc<Records>,
        id: FederationId,
        number: u32,
    ) -> Result<RoundOnChain, Refusal> {
        RoundOnChain::new(self.contract.id(), records, id, number)
    }

    /// A name for a federation in local files. The plan is part of it because a chain restored
    /// from a backup reuses numbers.
    pub(crate) fn scope(&self, id: FederationId, plan: &Plan) -> [u8; 32] {
        keccak256((b"twinmarket federation", self.contract.id(), id, plan).encode()).0
    }
}
