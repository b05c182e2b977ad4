//! What must hold of the market's storage, whatever has been sent to it.

use std::collections::BTreeMap;

use alloy_primitives::U256;
use twinmarket_audit::{Evidence, Predecessor, State};
use twinmarket_protocol::{
    cohort::{Action, MemberState},
    *,
};

use crate::{
    call::{Attempt, Call, Move},
    chain,
    model::{DAY, days_read, escrow_of, hundredths},
    moves::Director,
    prover,
    stage::{MODEL, Stage},
    stored,
};

pub fn read(stage: &Stage) -> State {
    stored::market(&chain::storage(stage.market))
}

pub fn same_records(found: &State, expected: &State, whose: &str) {
    macro_rules! compare {
        ($($table:ident),+) => {$(
            assert_eq!(found.$table, expected.$table, "the contract and {whose} disagree");
        )+};
    }
    compare!(
        listings,
        grants,
        orders,
        subscriptions,
        cohorts,
        members,
        rolls,
        seats,
        names,
        attestations,
        credits,
        predecessor,
        moves,
        monthly_budgets,
        coverage_claims
    );
}

pub fn the_balance_is_exactly_what_is_owed(stage: &Stage, state: &State) {
    let open = state.orders.values().filter(|it| it.state.is_open()).map(|it| it.price.0);
    let prepaid = state.subscriptions.values().map(|it| it.each.0 * u128::from(it.remaining));
    let escrowed: u128 = open.chain(prepaid).chain(state.cohorts.values().map(escrow_of)).sum();
    let credited: u128 = state.credits.values().map(|credit| credit.0).sum();
    assert_eq!((state.status.escrowed.0, state.status.credited.0), (escrowed, credited));
    assert_eq!(chain::balance(stage.market), U256::from(escrowed + credited));
}

pub fn budgets_hold(state: &State) {
    let confirmed = state.orders.values().filter(|order| order.state == OrderState::Confirmed);
    let enrolled = state.members.iter().filter(|(_, member)| member.state == MemberState::Enrolled);
    let reservations: Vec<(GrantId, Option<Epsilon>)> = confirmed
        .map(|order| (order.offer.grant, order.offer.epsilon))
        .chain(enrolled.map(|((id, _), it)| (it.grant, Some(state.cohorts[id].offer.epsilon))))
        .collect();
    for (id, listing) in &state.listings {
        let own = reservations.iter().filter(|(grant, _)| state.grants[grant].listing == *id);
        assert_eq!(listing.reserved.0, own.map(|(_, epsilon)| hundredths(*epsilon)).sum::<u32>());
        assert!(listing.spent.0 + listing.reserved.0 <= listing.budget.0, "listing {id}");
    }
    for (id, budget) in &state.monthly_budgets {
        let is_taken =
            |it: &&Order| [OrderState::Confirmed, OrderState::Settled].contains(&it.state);
        let mut loss = BTreeMap::<Day, u32>::new();
        for order in state.orders.values().filter(|it| it.listing == *id).filter(is_taken) {
            for day in days_read(&order.offer, &order.snapshot).days() {
                *loss.entry(day).or_default() += hundredths(order.offer.epsilon);
            }
        }
        for (place, days) in &state.seats {
            let is_ours = |it: &&cohort::Member| state.grants[&it.grant].listing == *id;
            if state
                .members
                .get(place)
                .filter(is_ours)
                .is_some_and(|it| it.state != MemberState::Released)
            {
                let cost = hundredths(Some(state.cohorts[&place.0].offer.epsilon));
                days.days().for_each(|day| *loss.entry(day).or_default() += cost);
            }
        }
        assert!(loss.values().all(|loss| *loss <= budget.per_month().0), "a day of listing {id}");
    }
    for (id, grant) in &state.grants {
        assert_eq!(grant.reserved as usize, reservations.iter().filter(|it| it.0 == *id).count());
        assert!(grant.sales + grant.reserved <= grant.terms.max_sales, "grant {id}");
    }
}

pub fn consent_was_live(state: &State, entry: &Entry) {
    let (grant, buyer) = match entry.event {
        Event::Confirmed { order, .. } => {
            (state.orders[&order].offer.grant, state.orders[&order].buyer)
        }
        Event::Cohort { cohort, action: Action::Enrol { grant, .. }, .. }
        | Event::SeatTaken { cohort, grant, .. } => (grant, state.cohorts[&cohort].buyer),
        _ => return,
    };
    let Grant { listing, terms, revoked, .. } = &state.grants[&grant];
    assert!(!revoked && !state.listings[listing].delisted && entry.time <= terms.expires);
    assert!(terms.buyer.is_none_or(|named| named == buyer));
}

pub fn the_log_replays_to_the_state(stage: &Stage, state: &State) {
    let replayed = State::after(&stage.log.entries);
    same_records(state, &replayed, "its log");
    assert_eq!(state.status, Status { log: stage.log.head, ..replayed.status });
}

/// Tries each, and takes it back.
pub fn every_confirmed_order_would_pay(stage: &Stage, state: &State, director: &mut Director) {
    let in_time =
        |it: &Order| it.state == OrderState::Confirmed && chain::now() <= it.offer.deadline;
    for (&id, order) in state.orders.iter().filter(|(_, order)| in_time(order)) {
        let attempt = Attempt { settlement: director.honest(stage, id, order), is_honest: true };
        let owner = state.listings[&order.listing].owner;
        let credit = |state: &State| state.credits.get(&owner).map_or(0, |credit| credit.0);
        let after = chain::try_out(|| {
            stage.insist(&Move::free(order.settler, Call::Settle(attempt)));
            read(stage)
        });
        assert!(credit(&after) - credit(state) >= order.price.0 - order.price.0 / 50, "order {id}");
    }
}

/// The calls with which the buyers alone end every escrow, once the clock is past every deadline.
pub fn ways_out(state: &State) -> Vec<Move> {
    chain::set_clock(chain::now().plus(98 * DAY));
    let orders = state.orders.iter().filter(|(_, it)| it.state.is_open());
    let subscriptions = state.subscriptions.iter().filter(|(_, it)| it.remaining > 0);
    let cohorts = state.cohorts.iter().filter(|(_, it)| escrow_of(it) > 0);
    (orders.map(|(id, it)| Move::free(it.buyer, Call::Expire(*id))))
        .chain(subscriptions.map(|(id, it)| Move::free(it.buyer, Call::End(*id))))
        .chain(cohorts.map(|(id, it)| Move::free(it.buyer, Call::Cohort(*id, Action::End))))
        .collect()
}

pub fn every_escrow_has_a_way_out(stage: &Stage, state: &State) {
    chain::try_out(|| {
        ways_out(state).iter().for_each(|step| drop(stage.insist(step)));
        assert_eq!(read(stage).status.escrowed, Amount::ZERO);
    });
}

pub fn the_auditor_finds_no_fault(stage: &Stage, state: &State) {
    let mut evidence = Evidence::new(stage.market, prover::verifying_keys());
    (evidence.entries, evidence.state) = (stage.log.entries.clone(), state.clone());
    evidence.balance = Amount(chain::balance(stage.market).to());
    let Status { operator, federation, .. } = state.status;
    evidence.predecessor = Some(Predecessor::new(operator, federation, stage.earlier.clone()));
    evidence.models.insert(MODEL, stage.model);
    assert_eq!(evidence.verify().faults, []);
}
