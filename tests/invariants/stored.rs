//! The contracts' records, straight from their storage, so that none can go unseen.

use std::collections::BTreeMap;

use codec::{Decode, DecodeAll};
use twinmarket_audit::State;
use twinmarket_federation::Records;
use twinmarket_protocol::{
    Amount, ListingId, MonthlyBudget, Status, cohort::Roll, federation::Totals,
};

pub type Storage = BTreeMap<Vec<u8>, Vec<u8>>;

fn whole<T: DecodeAll>(mut bytes: &[u8]) -> T {
    T::decode_all(&mut bytes).unwrap()
}

fn add<K: DecodeAll + Ord, V: DecodeAll>(table: &mut BTreeMap<K, V>, key: &[u8], value: &[u8]) {
    table.insert(whole(key), whole(value));
}

/// Each item's table, key and value.
fn items(storage: &Storage) -> impl Iterator<Item = (u32, &[u8], &[u8])> {
    storage.iter().map(|(key, value)| (whole(&key[..4]), &key[4..], &value[..]))
}

pub fn market(storage: &Storage) -> State {
    let mut state = State::default();
    for (table, key, value) in items(storage) {
        match table {
            0 => {
                let mut rest = value;
                let (status, fees) = <(Status, Amount)>::decode(&mut rest).unwrap();
                // The first generation has no predecessor.
                state.predecessor = (!rest.is_empty()).then(|| whole(rest));
                state.credits.extend((fees > Amount::ZERO).then_some((status.operator, fees)));
                state.status = status;
            }
            1 => add(&mut state.listings, key, value),
            2 => add(&mut state.grants, key, value),
            3 => add(&mut state.orders, key, value),
            4 => add(&mut state.credits, key, value),
            5 => add(&mut state.subscriptions, key, value),
            6 => add(&mut state.names, key, value),
            7 => add(&mut state.attestations, key, value),
            8 => add(&mut state.cohorts, key, value),
            9 => add(&mut state.members, key, value),
            10 => drop(state.monthly_budgets.insert(whole(key), MonthlyBudget::new(whole(value)))),
            11 => {
                let (id, year): (ListingId, u32) = whole(key);
                let mut budget = state.monthly_budgets[&id].clone();
                *budget.year_mut(year) = whole(value);
                state.monthly_budgets.insert(id, budget.trimmed());
            }
            12 => add(&mut state.coverage_claims, key, value),
            13 => add(&mut state.moves, key, value),
            14 if whole::<Roll>(value) == Roll::default() => {}
            14 => add(&mut state.rolls, key, value),
            15 => add(&mut state.seats, key, value),
            _ => panic!("the market has no table {table}"),
        }
    }
    state
}

pub fn federation(storage: &Storage) -> (Totals, Records) {
    let (mut totals, mut records) = <(Totals, Records)>::default();
    for (table, key, value) in items(storage) {
        match table {
            0 => totals = whole(value),
            1 => add(&mut records.federations, key, value),
            2 => add(&mut records.members, key, value),
            3 => add(&mut records.rounds, key, value),
            4 => add(&mut records.models, key, value),
            _ => panic!("the federation contract has no table {table}"),
        }
    }
    (totals, records)
}
