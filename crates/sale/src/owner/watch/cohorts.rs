//! The cohorts that one owner may join, or has.

use std::collections::BTreeMap;

use twinmarket_federation::CohortDesk;
use twinmarket_ledger::Charge;
use twinmarket_protocol::{
    Address, CohortId, GrantId, Terms, Timestamp,
    cohort::{Action, Offer},
};

#[derive(Default)]
pub struct Cohorts {
    /// The owner's grants that name aggregators, and those.
    pairs: BTreeMap<GrantId, [Address; 2]>,
    /// The offers that the owner has not joined, and that have not been ended or tallied.
    offers: BTreeMap<CohortId, Offer>,
    /// How many aggregators have posted a key. Until both have, a pass spends no read on a cohort.
    keys: BTreeMap<CohortId, u8>,
    /// The places that are neither paid nor released.
    pub enrolled: BTreeMap<CohortId, GrantId>,
}

impl Cohorts {
    pub(super) fn grant(&mut self, id: GrantId, terms: &Terms) {
        self.pairs.extend(terms.aggregators.map(|pair| (id, pair)));
    }

    /// Gives the charge if `action` shows that the owner has sent a report.
    pub(super) fn note(
        &mut self,
        market: [u8; 32],
        us: Address,
        id: CohortId,
        action: Action,
    ) -> Option<Charge> {
        match action {
            Action::Offer { offer, .. } => self.offers.extend([(id, offer)]),
            Action::PostKey { .. } => *self.keys.entry(id).or_default() += 1,
            Action::Enrol { grant, .. } if self.pairs.contains_key(&grant) => {
                self.enrolled.insert(id, grant);
                return self
                    .offers
                    .remove(&id)
                    .map(|offer| CohortDesk::charge(market, id, &offer, us));
            }
            Action::PostTally { .. } | Action::End => _ = self.offers.remove(&id),
            Action::Claim { owner, .. } | Action::Release { owner } if owner == us => {
                _ = self.enrolled.remove(&id)
            }
            _ => {}
        }
        None
    }

    /// The offers that stay open until `time`, each with the grants that name its aggregators.
    pub fn invitations(&self, time: Timestamp) -> Vec<(CohortId, Vec<GrantId>)> {
        let invitation = |(&id, offer): (&CohortId, &Offer)| {
            let named = self
                .pairs
                .iter()
                .filter(|(_, pair)| offer.aggregators.iter().all(|it| pair.contains(it)));
            let grants: Vec<_> = named.map(|(&grant, _)| grant).collect();
            let is_ready = self.keys.get(&id) == Some(&2);
            (is_ready && time <= offer.closes && !grants.is_empty()).then_some((id, grants))
        };
        self.offers.iter().filter_map(invitation).collect()
    }
}
