//! The operator's word for who a buyer is, and anyone's for what a snapshot holds.

use twinmarket_common::host;
use twinmarket_protocol::{
    Address, Asker, Attestation, Condition, Event, Grant, ListingId, Metric, Name, Refusal, Set,
    Snapshot, require,
};

use crate::books::Books;

impl Books {
    pub fn name_buyer(&mut self, buyer: Address, name: Option<Name>) -> Result<(), Refusal> {
        let by = host::caller();
        require(by == self.status.operator, Refusal::NotOperator)?;

        if let Some(name) = &name {
            self.names.insert(buyer, name);
        } else {
            require(self.names.contains(buyer), Refusal::NotRegistered)?;
            self.names.remove(buyer);
        }

        self.log(Event::BuyerNamed { by, buyer, name });
        Ok(())
    }

    /// Every item read adds to a call's proof size, so the name is looked for only if `grant` asks.
    pub fn asker(&self, address: Address, grant: &Grant) -> Asker {
        let matters = grant.terms.conditions.contains(Condition::RegisteredBuyer);
        Asker { address, is_registered: matters && self.names.contains(address) }
    }

    /// With no metrics it retracts, which works for an earlier snapshot too.
    pub fn attest(
        &mut self,
        listing: ListingId,
        snapshot: Snapshot,
        metrics: Set<Metric>,
    ) -> Result<(), Refusal> {
        let attestation = Attestation { listing, snapshot, attester: host::caller() };
        if metrics.is_empty() {
            require(self.attestations.contains(attestation), Refusal::NotAttested)?;
            self.attestations.remove(attestation);
        } else {
            attestation.validate(&self.listing(listing)?)?;
            self.attestations.insert(attestation, &metrics);
        }

        self.log(Event::Attested { attestation, metrics });
        Ok(())
    }
}
