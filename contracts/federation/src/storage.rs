//! The contract's records. Each table has a fixed storage key, so later code can add tables.

use ink::storage::{Mapping, traits::ManualKey};
use twinmarket_common::host;
use twinmarket_protocol::{
    Address, FederationId, ModelId, Refusal, RegisteredModel,
    federation::{Action, Books, Change, Federation, Member, Round, Totals},
};

#[ink::storage_item]
#[derive(Default)]
pub struct Storage {
    pub totals: Totals,
    pub federations: Mapping<FederationId, Federation, ManualKey<1>>,
    pub members: Mapping<(FederationId, Address), Member, ManualKey<2>>,
    pub rounds: Mapping<(FederationId, u32), Round, ManualKey<3>>,
    pub models: Mapping<ModelId, RegisteredModel, ManualKey<4>>,
}

impl Storage {
    /// Takes the caller's action if the rules allow it, and logs it.
    pub fn act(&mut self, federation: FederationId, action: Action) -> Result<(), Refusal> {
        let change = Change { federation, by: host::caller(), action };
        change.apply(self, host::now())?;
        host::log(&mut self.totals.log, change);
        Ok(())
    }
}

impl Books for Storage {
    fn federation(&self, id: FederationId) -> Option<Federation> {
        self.federations.get(id)
    }

    fn member(&self, id: FederationId, account: Address) -> Member {
        self.members.get((id, account)).unwrap_or_default()
    }

    fn round(&self, id: FederationId, number: u32) -> Option<Round> {
        self.rounds.get((id, number))
    }

    fn next_federation(&self) -> FederationId {
        FederationId(self.totals.federations.saturating_add(1))
    }

    fn put_federation(&mut self, id: FederationId, federation: &Federation) {
        self.federations.insert(id, federation);
        self.totals.federations = self.totals.federations.max(id.0);
    }

    fn put_member(&mut self, id: FederationId, account: Address, member: &Member) {
        self.members.insert((id, account), member);
    }

    fn put_round(&mut self, id: FederationId, number: u32, round: &Round) {
        self.rounds.insert((id, number), round);
    }

    /// Traps once the numbers run out, since reusing one would change what a grant names.
    fn register(&mut self, model: &RegisteredModel) -> ModelId {
        self.totals.models = self.totals.models.strict_add(1);
        let id = ModelId(self.totals.models);
        self.models.insert(id, model);
        id
    }
}
