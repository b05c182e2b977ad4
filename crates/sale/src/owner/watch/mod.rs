//! Following the log for one owner's listings and their open orders.

mod cohorts;

use std::collections::BTreeMap;

use twinmarket_ledger::Charge;
use twinmarket_node_client::View;
use twinmarket_protocol::{
    Address, Entry, Event, GrantId, ListingId, LogHead, OrderId, Snapshot, Timestamp, Window,
    cohort::Action,
};

pub use self::cohorts::{Cohorts, Invitation};
use super::charge_of;
use crate::{Error, Holdings};

/// What one of the owner's listings has on offer.
#[derive(Clone, Copy)]
pub struct Offering {
    /// The last snapshot that the owner's own key published.
    pub chosen: Snapshot,
    /// That one, or a later one that the twin made on the owner's schedule.
    pub endorsed: Snapshot,
    pub posted: Timestamp,
    pub delisted: bool,
    /// The range of the last snapshot that anyone posted, which an offer or a report is about. A twin that is
    /// back from an old backup does not know its own later ones.
    listed_range: Window,
}

impl Offering {
    fn of_owner(snapshot: Snapshot, posted: Timestamp) -> Self {
        Self {
            chosen: snapshot,
            endorsed: snapshot,
            posted,
            delisted: false,
            listed_range: snapshot.range,
        }
    }
}

pub struct OpenOrder {
    pub charge: Charge,
    confirmed: bool,
    /// What the owner had on offer when the order was made. A stolen relayer key can post any
    /// snapshot, and must not be able to put other days on sale or change the price.
    pub endorsed: Snapshot,
}

pub struct Watch {
    market: [u8; 32],
    owner: Address,
    head: LogHead,
    /// How many entries it has taken in. After an error that can be more than `head` counts.
    noted: u64,
    pub listings: BTreeMap<ListingId, Offering>,
    pub grants: BTreeMap<GrantId, ListingId>,
    pub open: BTreeMap<OrderId, OpenOrder>,
    pub cohorts: Cohorts,
    /// Every sale so far, and every report that has been summed or may yet be.
    pub sold: Vec<Charge>,
    /// The confirmed orders that have ended since this was last emptied, and whether each paid.
    pub ended: Vec<(OrderId, Charge, bool)>,
}

impl Watch {
    pub fn new(market: [u8; 32], owner: Address) -> Self {
        Self {
            market,
            owner,
            head: LogHead::default(),
            noted: 0,
            listings: BTreeMap::new(),
            grants: BTreeMap::new(),
            open: BTreeMap::new(),
            cohorts: Cohorts::new(market, owner),
            sold: Vec::new(),
            ended: Vec::new(),
        }
    }

    /// Takes in the entries that `view` has beyond those followed so far.
    pub async fn follow(&mut self, view: &View, holdings: &Holdings) -> Result<(), Error> {
        let log = view.log_since(self.head).await?;
        for entry in log.entries {
            let count = entry.sequence.saturating_add(1);
            if count > self.noted {
                self.note(entry, holdings)?;
                self.noted = count;
            }
        }
        self.head = log.head;
        Ok(())
    }

    /// It changes nothing if it fails.
    fn note(&mut self, Entry { time, event, .. }: Entry, holdings: &Holdings) -> Result<(), Error> {
        match event {
            // Anyone can list a copy of our commitment and name our relayer, so only the
            // owner's address makes a listing ours.
            Event::Listed { listing, owner, snapshot, .. } if owner == self.owner => {
                self.listings.insert(listing, Offering::of_owner(snapshot, time));
            }
            Event::SnapshotPosted { listing, by, snapshot } => {
                let Some(offering) = self.listings.get_mut(&listing) else { return Ok(()) };
                if by == self.owner {
                    *offering = Offering::of_owner(snapshot, time);
                } else if snapshot.range.last() > offering.endorsed.range.last()
                    && holdings.scheduled(listing, &offering.chosen, snapshot.range)?
                        == Some(snapshot)
                {
                    (offering.endorsed, offering.posted) = (snapshot, time);
                }
                offering.listed_range = snapshot.range;
            }
            Event::Delisted { listing, .. } => {
                self.listings.entry(listing).and_modify(|offering| offering.delisted = true);
            }
            Event::Granted { grant, listing, terms, .. }
                if self.listings.contains_key(&listing) =>
            {
                self.cohorts.grant(grant, &terms);
                self.grants.insert(grant, listing);
            }
            Event::Offered { order, offer, .. } => {
                if let Some(&Offering { endorsed, listed_range, .. }) =
                    self.grants.get(&offer.grant).and_then(|id| self.listings.get(id))
                {
                    let charge = charge_of(self.market, order, &offer, listed_range);
                    self.open.insert(order, OpenOrder { charge, confirmed: false, endorsed });
                }
            }
            Event::Confirmed { order, .. } => {
                self.open.entry(order).and_modify(|open| open.confirmed = true);
            }
            Event::Settled { order, .. } => self.end(order, true),
            Event::Refunded { order, .. } => self.end(order, false),
            Event::TableAsked { cohort, table } => self.cohorts.note_table(cohort, table),
            Event::SeatTaken { cohort, grant, .. } => self.cohorts.note_seat(cohort, grant, time),
            Event::Cohort { cohort, action: Action::Enrol { grant, .. }, .. } => {
                if let Some(offering) = self.grants.get(&grant).and_then(|id| self.listings.get(id))
                {
                    let range = offering.listed_range;
                    self.sold.extend(self.cohorts.note_report(cohort, grant, range, time));
                }
            }
            Event::Cohort { cohort, action, .. } => {
                if let Some(void) = self.cohorts.note(cohort, action) {
                    self.sold.retain(|charge| charge.id() != void);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, order: OrderId, is_paid: bool) {
        if let Some(OpenOrder { charge, confirmed: true, .. }) = self.open.remove(&order) {
            self.sold.extend(is_paid.then_some(charge));
            self.ended.push((order, charge, is_paid));
        }
    }

    /// Those that are confirmed, and those that are not, each from the oldest.
    pub fn open_orders(&self) -> (Vec<OrderId>, Vec<OrderId>) {
        self.open.keys().partition(|order| self.open[order].confirmed)
    }
}
