//! The replayed state, as the rules of cohorts ask for it, and their entries in words.

use std::collections::BTreeSet;

use alloy_primitives::keccak256;
use twinmarket_protocol::{
    Address, Amount, Asker, Attestation, CohortId, Grant, GrantId, Listing, ListingId, Refusal,
    Set, Timestamp,
    cohort::{Action, Books, Cohort, Member, Offer, Roll},
};

use crate::{State, step::Step};

impl State {
    /// How many listings could take a seat in `buyer`'s cohort at `now`, counting one for each
    /// owner. Their twins' ledgers are private, and may still say no.
    pub fn eligible_for(
        &self,
        offer: &Offer,
        roll: &Roll,
        buyer: Address,
        now: Timestamp,
    ) -> usize {
        let owner_if_eligible = |grant: &Grant| {
            let listing = self.listings.get(&grant.listing)?;
            let attested = roll.attester().and_then(|attester| {
                let snapshot = listing.snapshot;
                self.attestations.get(&Attestation { listing: grant.listing, snapshot, attester })
            });
            let attested = attested.copied().unwrap_or(Set::EMPTY);
            roll.check_suits(offer, self.asker(buyer), (grant, listing), attested, now).ok()?;
            if let Some(budget) = self.monthly_budgets.get(&grant.listing) {
                budget.check_room(offer.days_of(listing).ok()?, offer.epsilon.into()).ok()?;
            }
            Some(listing.owner)
        };
        self.grants.values().filter_map(owner_if_eligible).collect::<BTreeSet<_>>().len()
    }
}

impl Books for Step<'_> {
    fn cohort(&self, id: CohortId) -> Option<Cohort> {
        self.replay.state.cohorts.get(&id).cloned()
    }

    fn put_cohort(&mut self, id: CohortId, cohort: Cohort) {
        self.replay.state.cohorts.insert(id, cohort);
    }

    fn member(&self, id: CohortId, owner: Address) -> Option<Member> {
        self.replay.state.members.get(&(id, owner)).copied()
    }

    fn put_member(&mut self, id: CohortId, owner: Address, member: Member) {
        self.replay.state.members.insert((id, owner), member);
    }

    fn consent(&self, id: GrantId) -> Result<(Grant, Listing), Refusal> {
        let (grant, listing) = self.replay.state.consent(id)?;
        Ok((grant.clone(), listing.clone()))
    }

    fn put_consent(&mut self, id: GrantId, grant: Grant, listing: (ListingId, Listing)) {
        self.replay.state.grants.insert(id, grant);
        self.replay.state.listings.extend([listing]);
    }

    fn buyer(&self, address: Address, _: &Grant) -> Asker {
        self.replay.state.asker(address)
    }

    fn operator(&self) -> Address {
        self.replay.state.status.operator
    }

    /// The escrow is added up afresh from the records at the end.
    fn take_in(&mut self, _: Amount) -> Result<(), Refusal> {
        Ok(())
    }

    fn give_out(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        if amount > Amount::ZERO {
            let credit = self.replay.state.credits.entry(account).or_default();
            credit.0 = credit.0.saturating_add(amount.0);
        }
        Ok(())
    }

    fn keccak(bytes: &[u8]) -> [u8; 32] {
        keccak256(bytes).0
    }
}

/// The kind of entry, and a sentence.
pub(crate) fn describe(id: CohortId, by: Address, action: &Action) -> (&'static str, String) {
    let (kind, words) = match action {
        Action::Offer { offer, .. } => {
            let (question, purpose, price) = (offer.question, offer.purpose, offer.price);
            let (epsilon, least, most) = (offer.epsilon, offer.min_size, offer.max_size);
            let terms =
                format!("at ε = {epsilon}, for {purpose}, {price} a head for {least} to {most}");
            ("cohort-offered", format!("{by} funds the {question} {terms}"))
        }
        Action::PostKey { .. } => ("cohort-key-posted", format!("aggregator {by} posts its key")),
        Action::Enrol { grant, .. } => ("member-enrolled", format!("a report under grant {grant}")),
        Action::PostTally { tally } => {
            ("cohort-tallied", format!("aggregator {by} accepts {} reports", tally.count))
        }
        Action::Claim { owner, .. } => ("member-paid", format!("{owner} is paid")),
        Action::Release { owner } => ("member-released", format!("{owner} leaves unpaid")),
        Action::End => ("cohort-ended", "what is left goes back to the buyer".to_owned()),
    };
    (kind, format!("cohort {id}: {words}"))
}
