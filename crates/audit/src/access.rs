//! Who has had something from one owner's data, and who still may.

use std::collections::BTreeMap;

use twinmarket_protocol::{
    Address, Attestation, CohortId, Entry, Event, FederationId, Grant, GrantId, Metric, Order,
    OrderId, Set, Subscription, SubscriptionId, Timestamp,
    cohort::{Cohort, MemberState, Roll},
    federation::{Action, Change, Plan},
};

use crate::State;

/// All that the two logs show about the use of an owner's data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Access {
    /// Every order on their listings, oldest first.
    pub requests: Vec<Request>,
    /// Their grants that can still give a sale.
    pub grants: Vec<(GrantId, Grant)>,
    /// Every cohort that they have sent a report to.
    pub cohorts: Vec<Contribution>,
    /// The subscriptions to their listings that have answers to come.
    pub subscriptions: Vec<(SubscriptionId, Subscription)>,
    /// Who vouches for their snapshots, and so says that they have seen them.
    pub attestations: Vec<(Attestation, Set<Metric>)>,
    /// Every federation that they have joined.
    pub enrolments: Vec<Enrolment>,
}

/// An order on one of the owner's listings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// Its number.
    pub id: OrderId,
    /// What was asked, and what became of it.
    pub order: Order,
    /// When it settled, or else when it was made.
    pub time: Timestamp,
}

/// The owner's part in a cohort.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contribution {
    /// Its number.
    pub id: CohortId,
    /// What was asked, and what became of it.
    pub cohort: Cohort,
    /// Its table, if it has one.
    pub roll: Roll,
    /// What became of the owner's place.
    pub state: MemberState,
}

/// The owner's part in a federation. The log does not show which rounds had their report.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Enrolment {
    /// The federation.
    pub federation: FederationId,
    /// Who runs it.
    pub coordinator: Address,
    /// Its terms.
    pub plan: Plan,
    /// When the owner joined.
    pub joined: Timestamp,
    /// When they left or were removed, or it finished.
    pub ended: Option<Timestamp>,
}

impl Access {
    /// What the whole of both logs show about `owner` at `now`.
    pub fn of(
        owner: Address,
        market: &[Entry],
        training: &[Entry<Change>],
        now: Timestamp,
    ) -> Self {
        let state = State::after(market);
        let owns = |listing| state.listings.get(&listing).is_some_and(|it| it.owner == owner);

        let mut times = BTreeMap::new();
        for entry in market {
            if let Event::Offered { order, .. } | Event::Settled { order, .. } = entry.event {
                times.insert(order, entry.time);
            }
        }
        let requests = times.into_iter().filter_map(|(id, time)| {
            let order = state.orders.get(&id).filter(|order| owns(order.listing))?;
            Some(Request { id, order: order.clone(), time })
        });
        let grants = (state.grants.iter())
            .filter(|(_, grant)| owns(grant.listing) && state.is_in_force(grant, now))
            .map(|(id, grant)| (*id, grant.clone()));
        let subscriptions = (state.subscriptions.iter())
            .filter(|(_, it)| owns(it.listing) && it.remaining > 0)
            .map(|(id, it)| (*id, it.clone()));
        let attestations = state.attestations.iter().filter(|(it, _)| owns(it.listing));
        let cohorts = state.cohorts.iter().filter_map(|(&id, cohort)| {
            Some(Contribution {
                id,
                cohort: cohort.clone(),
                roll: state.roll(id),
                state: state.members.get(&(id, owner))?.state,
            })
        });
        Self {
            cohorts: cohorts.collect(),
            subscriptions: subscriptions.collect(),
            attestations: attestations.map(|(it, metrics)| (*it, *metrics)).collect(),
            requests: requests.collect(),
            grants: grants.collect(),
            enrolments: enrolments_of(owner, training),
        }
    }
}

fn enrolments_of(owner: Address, log: &[Entry<Change>]) -> Vec<Enrolment> {
    let (mut created, mut enrolments) = (BTreeMap::new(), BTreeMap::new());
    for &Entry { time, event: Change { federation, by, action }, .. } in log {
        match action {
            Action::Create { plan, .. } => {
                created.insert(federation, (by, plan));
            }
            Action::Join if by == owner => {
                let Some(&(coordinator, plan)) = created.get(&federation) else { continue };
                let enrolment =
                    Enrolment { federation, coordinator, plan, joined: time, ended: None };
                enrolments.insert(federation, enrolment);
            }
            Action::Remove { account } if account != owner => {}
            Action::Remove { .. } | Action::Finish { .. } => {
                enrolments.entry(federation).and_modify(|it| it.ended = it.ended.or(Some(time)));
            }
            _ => {}
        }
    }
    enrolments.into_values().collect()
}
