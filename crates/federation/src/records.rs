//! The federation contract's records, rebuilt from its log.

use std::collections::BTreeMap;

use twinmarket_protocol::{
    Address, FederationId, ModelId, Refusal, RegisteredModel,
    federation::{Books, Federation, Member, Round},
};

/// Every federation, member, round and model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Records {
    /// The federations.
    pub federations: BTreeMap<FederationId, Federation>,
    /// Each account that was invited to one or joined it.
    pub members: BTreeMap<(FederationId, Address), Member>,
    /// Their rounds.
    pub rounds: BTreeMap<(FederationId, u32), Round>,
    /// The registry.
    pub models: BTreeMap<ModelId, RegisteredModel>,
}

impl Records {
    /// A federation that must exist.
    pub fn get(&self, id: FederationId) -> Result<Federation, Refusal> {
        self.federation(id).ok_or(Refusal::UnknownFederation)
    }

    /// The accounts that were invited to a federation or joined it.
    pub(crate) fn members_of(&self, id: FederationId) -> impl Iterator<Item = (Address, Member)> {
        let range = (id, Address::ZERO)..=(id, Address([u8::MAX; 20]));
        self.members.range(range).map(|(&(_, account), &member)| (account, member))
    }

    /// A federation's rounds, from the first.
    pub fn rounds_of(&self, id: FederationId) -> impl DoubleEndedIterator<Item = (u32, Round)> {
        self.rounds.range((id, 0)..=(id, u32::MAX)).map(|(&(_, number), &round)| (number, round))
    }
}

impl Books for Records {
    fn federation(&self, id: FederationId) -> Option<Federation> {
        self.federations.get(&id).copied()
    }

    fn member(&self, id: FederationId, account: Address) -> Member {
        self.members.get(&(id, account)).copied().unwrap_or_default()
    }

    fn round(&self, id: FederationId, number: u32) -> Option<Round> {
        self.rounds.get(&(id, number)).copied()
    }

    fn next_federation(&self) -> FederationId {
        FederationId(self.federations.len() as u64 + 1)
    }

    fn put_federation(&mut self, id: FederationId, federation: &Federation) {
        self.federations.insert(id, *federation);
    }

    fn put_member(&mut self, id: FederationId, account: Address, member: &Member) {
        self.members.insert((id, account), *member);
    }

    fn put_round(&mut self, id: FederationId, number: u32, round: &Round) {
        self.rounds.insert((id, number), *round);
    }

    fn register(&mut self, model: &RegisteredModel) -> ModelId {
        let id = ModelId(self.models.len() as u32 + 1);
        self.models.insert(id, *model);
        id
    }
}
