//! Listing a twin, keeping the listing current, and withdrawing it.

use twinmarket_common::host;
use twinmarket_protocol::{
    Address, Amount, Budget, Event, Listing, ListingId, Refusal, Snapshot, require,
};

use crate::books::{Books, next_number};

impl Books {
    pub fn create_listing(
        &mut self,
        relayer: Address,
        snapshot: Snapshot,
        base_price: Amount,
        budget: Budget,
    ) -> Result<ListingId, Refusal> {
        let owner = host::caller();
        let listing = Listing::new(owner, relayer, snapshot, base_price, budget)?;

        let id = ListingId(next_number(&mut self.status.listings));
        self.listings.insert(id, &listing);

        self.log(Event::Listed { listing: id, owner, relayer, snapshot, base_price, budget });
        Ok(id)
    }

    pub fn post_snapshot(&mut self, id: ListingId, snapshot: Snapshot) -> Result<(), Refusal> {
        let by = host::caller();
        let mut listing = self.listing(id)?;
        require(listing.is_seller(by), Refusal::NotRelayer)?;
        require(!listing.delisted, Refusal::Delisted)?;
        snapshot.validate()?;

        listing.snapshot = snapshot;
        self.listings.insert(id, &listing);

        self.log(Event::SnapshotPosted { listing: id, by, snapshot });
        Ok(())
    }

    /// Works on a withdrawn listing too, whose open orders still need a key to decline them.
    pub fn replace_relayer(&mut self, id: ListingId, relayer: Address) -> Result<(), Refusal> {
        let mut listing = self.own_listing(id)?;
        require(relayer != Address::ZERO, Refusal::InvalidRelayer)?;

        listing.relayer = relayer;
        self.listings.insert(id, &listing);

        self.log(Event::RelayerReplaced { listing: id, by: host::caller(), relayer });
        Ok(())
    }

    pub fn delist(&mut self, id: ListingId) -> Result<(), Refusal> {
        let mut listing = self.own_listing(id)?;
        require(!listing.delisted, Refusal::Delisted)?;

        listing.delisted = true;
        self.listings.insert(id, &listing);

        self.log(Event::Delisted { listing: id, by: host::caller() });
        Ok(())
    }
}
