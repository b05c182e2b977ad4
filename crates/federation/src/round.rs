//! One round, with all that the chain says of it.

use std::sync::Arc;

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_protocol::{
    Address, FederationId, Refusal,
    federation::{Books, Federation, Round},
};

use crate::{Error, Fault, Records};

/// What a round keeps in the mailbox.
#[derive(Clone, Copy)]
pub(crate) enum Folder {
    Reports,
    /// What the aggregators tell each other.
    Checks,
    /// The lists of reports, and the revealed shares.
    Transcript,
}

pub(crate) struct RoundOnChain {
    pub id: FederationId,
    pub number: u32,
    pub federation: Federation,
    pub round: Round,
    /// A hash of all that is fixed when it opens. Every signature and encryption covers it, so
    /// nothing made for one round fits another.
    pub context: [u8; 32],
    contract: [u8; 32],
    records: Arc<Records>,
}

impl RoundOnChain {
    pub fn new(
        contract: [u8; 32],
        records: &Arc<Records>,
        id: FederationId,
        number: u32,
    ) -> Result<Self, Refusal> {
        let federation = records.get(id)?;
        let round = records.round(id, number).ok_or(Refusal::UnknownRound)?;
        let fixed = (federation.plan, federation.keys, round.model_in, round.deadline);
        let context = keccak256((b"twinmarket round", contract, id, number, fixed).encode()).0;
        Ok(Self { id, number, federation, round, context, contract, records: Arc::clone(records) })
    }

    pub fn place(&self, folder: Folder) -> String {
        let folder = match folder {
            Folder::Reports => "reports",
            Folder::Checks => "checks",
            Folder::Transcript => "transcript",
        };
        format!("federations/{}/{}/{}/{folder}", hex::encode(self.contract), self.id, self.number)
    }

    pub fn has_member(&self, account: Address) -> bool {
        self.records.member(self.id, account).counts_in(self.number)
    }

    pub fn aggregators(&self) -> Result<[Address; 2], Refusal> {
        self.federation.plan.aggregators.ok_or(Refusal::RecordedOnly)
    }

    pub fn keys(&self) -> Result<[[u8; 32]; 2], Refusal> {
        let [first, second] = self.federation.keys;
        first.zip(second).map(Into::into).ok_or(Refusal::AggregatorsNotReady)
    }

    pub fn unsound(&self, fault: Fault) -> Error {
        Error::Unsound { federation: self.id, round: Some(self.number), fault }
    }
}
