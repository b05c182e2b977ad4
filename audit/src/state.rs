//! The market's records, whether read from the contract or rebuilt from the log.

use std::{collections::BTreeMap, fmt::Display};

use twinmarket_protocol::{
    Address, Amount, Grant, GrantId, Listing, ListingId, Order, OrderId, Status,
};

/// Everything that the contract stores.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// The totals.
    pub status: Status,
    /// Every listing.
    pub listings: BTreeMap<ListingId, Listing>,
    /// Every grant.
    pub grants: BTreeMap<GrantId, Grant>,
    /// Every order.
    pub orders: BTreeMap<OrderId, Order>,
    /// What each account is owed, for those that are owed anything.
    pub credits: BTreeMap<Address, Amount>,
}

impl State {
    /// The names of the records in which the two states differ.
    pub(crate) fn differences(&self, other: &Self) -> Vec<String> {
        let totals = (self.status != other.status).then(|| "the totals".to_owned());
        (totals.into_iter())
            .chain(differing("listing", &self.listings, &other.listings))
            .chain(differing("grant", &self.grants, &other.grants))
            .chain(differing("order", &self.orders, &other.orders))
            .chain(differing("the credit of", &self.credits, &other.credits))
            .collect()
    }
}

fn differing<K: Ord + Display, V: PartialEq>(
    noun: &str,
    left: &BTreeMap<K, V>,
    right: &BTreeMap<K, V>,
) -> Vec<String> {
    let only_right = right.keys().filter(|key| !left.contains_key(key));
    let unequal = left.keys().chain(only_right).filter(|key| left.get(key) != right.get(key));
    unequal.map(|key| format!("{noun} {key}")).collect()
}
