//! Following the log for one owner's listings and their open orders.

use std::collections::BTreeMap;

use twinmarket_ledger::Charge;
use twinmarket_node_client::Log;
use twinmarket_protocol::{Address, Event, GrantId, ListingId, LogHead, OrderId, Snapshot};

use crate::charge::charge_of;

pub(crate) struct OpenOrder {
    charge: Charge,
    confirmed: bool,
    /// What the owner had on offer when the order was made. A stolen relayer key can post any
    /// snapshot, and must not be able to put other days on sale or change the price.
    pub endorsed: Snapshot,
}

pub(crate) struct Watch {
    market: [u8; 32],
    owner: Address,
    pub head: LogHead,
    /// Each listing, with the last snapshot that the owner's own key published on it.
    pub listings: BTreeMap<ListingId, Snapshot>,
    pub grants: BTreeMap<GrantId, ListingId>,
    pub open: BTreeMap<OrderId, OpenOrder>,
    /// Sales that the ledger may not have heard of yet.
    pub sold: Vec<Charge>,
}

impl Watch {
    pub fn new(market: [u8; 32], owner: Address) -> Self {
        Self {
            market,
            owner,
            head: LogHead::default(),
            listings: BTreeMap::new(),
            grants: BTreeMap::new(),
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
                    self.listings.insert(listing, snapshot);
                }
                Event::SnapshotPosted { listing, by, snapshot } if by == self.owner => {
                    self.listings.entry(listing).and_modify(|endorsed| *endorsed = snapshot);
                }
                Event::Granted { grant, listing, .. } if self.listings.contains_key(&listing) => {
                    self.grants.insert(grant, listing);
                }
                Event::Offered { order, offer, .. } => {
                    if let Some(&endorsed) =
                        self.grants.get(&offer.grant).and_then(|id| self.listings.get(id))
                    {
                        let charge = charge_of(self.market, order, &offer);
                        self.open.insert(order, OpenOrder { charge, confirmed: false, endorsed });
                    }
                }
                Event::Confirmed { order, .. } => {
                    self.open.entry(order).and_modify(|open| open.confirmed = true);
                }
                Event::Settled { order, .. } => {
                    self.sold.extend(self.open.remove(&order).map(|open| open.charge));
                }
                Event::Refunded { order, .. } => {
                    self.open.remove(&order);
                }
                _ => {}
            }
        }
    }

    /// Confirmed orders first, as they race their deadlines; then the oldest.
    pub fn open_orders(&self) -> Vec<OrderId> {
        let mut orders: Vec<OrderId> = self.open.keys().copied().collect();
        orders.sort_by_key(|order| !self.open[order].confirmed);
        orders
    }
}
