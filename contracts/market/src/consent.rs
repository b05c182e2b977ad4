//! Giving and withdrawing consent. Only the owner can; the relayer's key cannot.

use twinmarket_common::host;
use twinmarket_protocol::{
    Event, Grant, GrantId, ListingId, OrderId, OrderState, Refusal, Terms, require,
};

use crate::books::{Books, next_number};

impl Books {
    pub fn give_consent(
        &mut self,
        listing_id: ListingId,
        terms: Terms,
    ) -> Result<GrantId, Refusal> {
        let mut listing = self.own_listing(listing_id)?;
        require(!listing.delisted, Refusal::Delisted)?;
        terms.validate(host::now())?;

        let id = GrantId(next_number(&mut self.status.grants));
        let grant = Grant::new(listing_id, terms, listing.latest_grant.replace(id));
        self.grants.insert(id, &grant);
        self.listings.insert(listing_id, &listing);

        let by = host::caller();
        self.log(Event::Granted { grant: id, listing: listing_id, by, terms: grant.terms });
        Ok(id)
    }

    pub fn revoke(&mut self, id: GrantId) -> Result<(), Refusal> {
        let mut grant = self.grant(id)?;
        self.own_listing(grant.listing)?;
        require(!grant.revoked, Refusal::GrantRevoked)?;

        grant.revoked = true;
        self.grants.insert(id, &grant);

        self.log(Event::Revoked { grant: id, by: host::caller() });
        Ok(())
    }

    pub fn approve(&mut self, id: OrderId) -> Result<(), Refusal> {
        let mut order = self.order(id)?;
        self.own_listing(order.listing)?;
        order.check_state(OrderState::Offered)?;
        require(order.awaits_approval(&self.grant(order.offer.grant)?), Refusal::AlreadyApproved)?;

        order.approved = true;
        self.orders.insert(id, &order);

        self.log(Event::Approved { order: id, by: host::caller() });
        Ok(())
    }
}
