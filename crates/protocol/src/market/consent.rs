//! Giving and withdrawing consent. Only the owner can; the relayer's key cannot.

use super::books::{Books, Counter, own_listing};
use crate::{Event, Grant, GrantId, ListingId, OrderId, Refusal, Terms, refusal::require};

/// Adds a grant to one of the caller's listings.
pub fn give_consent(
    books: &mut impl Books,
    listing_id: ListingId,
    terms: Terms,
) -> Result<GrantId, Refusal> {
    let mut listing = own_listing(books, listing_id)?;
    books.obey(require(!listing.delisted, Refusal::Delisted))?;
    books.obey(terms.validate(books.now()))?;

    let id = GrantId(books.next_number(Counter::Grants));
    let grant = Grant::new(listing_id, terms, listing.latest_grant.replace(id));
    books.put_grant(id, &grant);
    books.put_listing(listing_id, &listing);

    let by = books.caller();
    books.log(Event::Granted { grant: id, listing: listing_id, by, terms: grant.terms });
    Ok(id)
}

/// Withdraws a grant for good.
pub fn revoke(books: &mut impl Books, id: GrantId) -> Result<(), Refusal> {
    let mut grant = books.grant(id)?;
    own_listing(books, grant.listing)?;
    books.obey(require(!grant.revoked, Refusal::GrantRevoked))?;

    grant.revoked = true;
    books.put_grant(id, &grant);

    books.log(Event::Revoked { grant: id, by: books.caller() });
    Ok(())
}

/// Lets an offer go ahead under a grant that asks for approval.
pub fn approve(books: &mut impl Books, id: OrderId) -> Result<(), Refusal> {
    let mut order = books.order(id)?;
    own_listing(books, order.listing)?;
    books.obey(order.check_takes_approval(&books.grant(order.offer.grant)?))?;

    order.approved = true;
    books.put_order(id, &order);

    books.log(Event::Approved { order: id, by: books.caller() });
    Ok(())
}
