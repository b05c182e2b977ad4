//! Following the log for one owner's listings and their open orders.

use std::collections::{BTreeMap, BTreeSet};

use twinmarket_node_client::Log;
use twinmarket_protocol::{Address, Event, GrantId, ListingId, LogHead, OrderId, Scalar};

use crate::ledger::Charge;

pub(crate) struct Watch {
    market: [u8; 32],
    owner: Address,
    pub head: LogHead,
    /// Each listing, with the commitment that the owner created it with.
    first_snapshots: BTreeMap<ListingId, Scalar>,
    grants: BTreeSet<GrantId>,
    open: BTreeMap<OrderId, Charge>,
    /// Sales that the ledger may not have heard of yet.
    pub sold: Vec<Charge>,
}

impl Watch {
    pub fn new(market: [u8; 32], owner: Address) -> Self {
        Self {
            market,
            owner,
            head: LogHead::default(),
            first_snapshots: BTreeMap::new(),
            grants: BTreeSet::new(),
            open: BTreeMap::new(),
            sold: Vec::new(),
        }
    }

    pub fn follow(&mut self, log: Log) {
        self.head = log.head;
        for entry in log.entries {
            match entry.event {
                // Anyone can list a copy of our commitment and name our relayer, so only the
                // owner's address makes a listing ours.
                Event::Listed { listing, owner, snapshot, .. } if owner == self.owner => {
                    self.first_snapshots.insert(listing, snapshot.commitment);
                }
                Event::Granted { grant, listing, .. } if self.first_snapshot(listing).is_some() => {
                    self.grants.insert(grant);
                }
                Event::Offered { order, offer, .. } if self.grants.contains(&offer.grant) => {
                    self.open.insert(order, Charge::of(self.market, order, &offer));
                }
                Event::Settled { order, .. } => self.sold.extend(self.open.remove(&order)),
                Event::Refunded { order, .. } => {
                    self.open.remove(&order);
                }
                _ => {}
            }
        }
    }

    pub fn listings(&self) -> Vec<ListingId> {
        self.first_snapshots.keys().copied().collect()
    }

    pub fn first_snapshot(&self, listing: ListingId) -> Option<Scalar> {
        self.first_snapshots.get(&listing).copied()
    }

    /// Oldest first.
    pub fn open_orders(&self) -> Vec<OrderId> {
        self.open.keys().copied().collect()
    }
}
