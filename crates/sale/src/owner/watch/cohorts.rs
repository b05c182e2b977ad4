//! The cohorts that one owner may join, or has.

use std::collections::BTreeMap;

use twinmarket_federation::CohortDesk;
use twinmarket_ledger::Charge;
use twinmarket_protocol::{
    Address, CohortId, GrantId, Terms, Timestamp, Window,
    cohort::{Action, Offer, Roll, Table, Tally},
};

/// With fewer seconds than this after the last report, honest aggregators may not tally in time.
const TIME_TO_TALLY: u64 = 60 * 60;

pub struct Cohorts {
    market: [u8; 32],
    owner: Address,
    /// The owner's grants that name aggregators.
    grants: BTreeMap<GrantId, Terms>,
    /// The cohorts that are not decided, but for those that went on without the owner's report.
    open: BTreeMap<CohortId, Open>,
    /// When each place was taken that has paid nothing so far, under a grant to anyone.
    unpaid: BTreeMap<CohortId, Timestamp>,
    /// The reports that are neither paid nor released.
    pub enrolled: BTreeMap<CohortId, GrantId>,
    /// The IDs of the charges for reports that can never be summed, if any was sent.
    pub void: Vec<[u8; 32]>,
}

struct Open {
    offer: Offer,
    roll: Roll,
    /// How many aggregators have posted a key. Until both have, a pass spends no read on it.
    keys: u8,
    is_seated: bool,
    first_tally: Option<Tally>,
}

impl Open {
    /// A table pays for whatever arrives, unless its buyer has left no time to tally it.
    fn may_not_pay(&self) -> bool {
        self.roll.table.is_none()
            || self.offer.last_report().plus(TIME_TO_TALLY) > self.offer.deadline
    }
}

/// A cohort that the owner may yet take a seat in, or report to.
pub struct Invitation {
    pub id: CohortId,
    /// The owner's grants that name its aggregators.
    pub grants: Vec<GrantId>,
    pub is_seated: bool,
    /// Whether its buyer can still have it refunded once the owner has reported.
    pub may_not_pay: bool,
}

impl Cohorts {
    pub(super) fn new(market: [u8; 32], owner: Address) -> Self {
        Self {
            market,
            owner,
            grants: BTreeMap::new(),
            open: BTreeMap::new(),
            unpaid: BTreeMap::new(),
            enrolled: BTreeMap::new(),
            void: Vec::new(),
        }
    }

    pub(super) fn grant(&mut self, id: GrantId, terms: &Terms) {
        self.grants.extend(terms.aggregators.map(|_| (id, terms.clone())));
    }

    pub(super) fn note_table(&mut self, id: CohortId, table: Table) {
        self.open.entry(id).and_modify(|open| open.roll = Roll::of(Some(table)));
    }

    pub(super) fn note_seat(&mut self, id: CohortId, grant: GrantId, time: Timestamp) {
        let Some(terms) = self.grants.get(&grant) else { return };
        self.open.entry(id).and_modify(|open| open.is_seated = true);
        if terms.buyer.is_none() {
            self.unpaid.entry(id).or_insert(time);
        }
    }

    /// Notes the owner's report on a snapshot with this range, and gives its charge.
    pub(super) fn note_report(
        &mut self,
        id: CohortId,
        grant: GrantId,
        range: Window,
        time: Timestamp,
    ) -> Option<Charge> {
        self.note_seat(id, grant, time);
        self.enrolled.insert(id, grant);
        let Open { offer, roll, .. } = self.open.get(&id)?;
        Some(CohortDesk::narrowed(self.charge(id, offer), offer, roll, range))
    }

    /// Gives the ID of a charge that `action` makes void.
    pub(super) fn note(&mut self, id: CohortId, action: Action) -> Option<[u8; 32]> {
        match action {
            Action::Offer { offer, .. } => {
                let roll = Roll::default();
                self.open
                    .insert(id, Open { offer, roll, keys: 0, is_seated: false, first_tally: None });
            }
            Action::PostKey { .. } => self.open.get_mut(&id)?.keys += 1,
            // No report can follow a tally.
            Action::PostTally { .. } if !self.enrolled.contains_key(&id) => {
                return self.make_void(id);
            }
            Action::PostTally { tally } => {
                let open = self.open.get_mut(&id)?;
                let first = open.first_tally.replace(tally)?;
                if !open.offer.is_sale(first, tally) {
                    return self.make_void(id);
                }
                self.open.remove(&id);
            }
            Action::End => return self.make_void(id),
            Action::Claim { owner, .. } if owner == self.owner => {
                self.enrolled.remove(&id);
                self.unpaid.remove(&id);
            }
            Action::Release { owner } if owner == self.owner => _ = self.enrolled.remove(&id),
            _ => {}
        }
        None
    }

    /// An honest aggregator sums only the reports of members, and releases its sum only once the
    /// cohort is agreed. ε rests on one being honest, and so does giving it back.
    fn make_void(&mut self, id: CohortId) -> Option<[u8; 32]> {
        let open = self.open.remove(&id).filter(|open| !self.grants_for(open).is_empty())?;
        let name = self.charge(id, &open.offer).id();
        self.void.push(name);
        Some(name)
    }

    /// The cohorts that take the owner's next step until `time`.
    pub fn invitations(&self, time: Timestamp) -> Vec<Invitation> {
        let invitation = |(&id, open): (&CohortId, &Open)| {
            let last = if open.is_seated { open.offer.last_report() } else { open.offer.closes };
            let is_due = time <= last && !self.enrolled.contains_key(&id);
            let grants = is_due.then(|| self.grants_for(open)).filter(|it| !it.is_empty())?;
            Some(Invitation {
                id,
                grants,
                is_seated: open.is_seated,
                may_not_pay: open.may_not_pay(),
            })
        };
        self.open.iter().filter_map(invitation).collect()
    }

    /// How many places under grants to anyone were taken since `time`, and have paid nothing.
    pub fn unpaid_since(&self, time: Timestamp) -> usize {
        self.unpaid.values().filter(|taken| **taken >= time).count()
    }

    /// How many reports under grants to anyone are in cohorts that may not pay.
    pub fn reports_in_doubt(&self) -> usize {
        let is_in_doubt = |id: &&CohortId| {
            self.unpaid.contains_key(id) && self.open.get(id).is_some_and(Open::may_not_pay)
        };
        self.enrolled.keys().filter(is_in_doubt).count()
    }

    /// None until both aggregators have posted a key.
    fn grants_for(&self, open: &Open) -> Vec<GrantId> {
        let is_named =
            |pair: [Address; 2]| open.offer.aggregators.iter().all(|it| pair.contains(it));
        let named = self
            .grants
            .iter()
            .filter(|(_, it)| open.keys == 2 && it.aggregators.is_some_and(is_named));
        named.map(|(&grant, _)| grant).collect()
    }

    fn charge(&self, id: CohortId, offer: &Offer) -> Charge {
        CohortDesk::charge(self.market, id, offer, self.owner)
    }
}
