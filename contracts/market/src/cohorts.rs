//! The contract's storage, as the rules of cohorts ask for it.

use twinmarket_common::host;
use twinmarket_protocol::{
    Address, Amount, Asker, CohortId, Condition, Grant, GrantId, Listing, ListingId, Refusal,
    cohort::{self, Action, Cohort, Member, Offer, Table},
    market::{self, Books as _},
};

use crate::books::{Books, count_one};

impl Books {
    pub fn offer_cohort(&mut self, offer: Offer, table: Option<Table>) -> Result<u64, Refusal> {
        let id = count_one(&mut self.status.cohorts);
        market::offer_cohort(self, CohortId(id), offer, table, host::payment()?).map(|()| id)
    }

    pub fn act_in(&mut self, cohort: u64, action: Action) -> Result<(), Refusal> {
        market::act_in(self, CohortId(cohort), action)
    }
}

impl cohort::Books for Books {
    fn cohort(&self, id: CohortId) -> Option<Cohort> {
        self.cohorts.get(id)
    }

    fn put_cohort(&mut self, id: CohortId, cohort: Cohort) {
        self.cohorts.insert(id, &cohort);
    }

    fn member(&self, id: CohortId, owner: Address) -> Option<Member> {
        self.members.get((id, owner))
    }

    fn put_member(&mut self, id: CohortId, owner: Address, member: Member) {
        self.members.insert((id, owner), &member);
    }

    fn consent(&self, id: GrantId) -> Result<(Grant, Listing), Refusal> {
        let grant = self.grant(id)?;
        self.listing(grant.listing).map(|listing| (grant, listing))
    }

    fn put_consent(&mut self, id: GrantId, grant: Grant, listing: (ListingId, Listing)) {
        self.grants.insert(id, &grant);
        self.listings.insert(listing.0, &listing.1);
    }

    /// Every item read adds to a call's proof size, so the name is looked for only if `grant` asks.
    fn buyer(&self, address: Address, grant: &Grant) -> Asker {
        let matters = grant.terms.conditions.contains(Condition::RegisteredBuyer);
        Asker { address, is_registered: matters && self.is_named(address) }
    }

    fn operator(&self) -> Address {
        self.status.operator
    }

    fn take_in(&mut self, amount: Amount) -> Result<(), Refusal> {
        self.hold(amount)
    }

    fn give_out(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        self.release(account, amount)
    }

    fn keccak(bytes: &[u8]) -> [u8; 32] {
        host::keccak(bytes)
    }
}
