//! Listing a twin, keeping the listing current, and withdrawing it.

use super::books::{Books, Counter, own_listing};
use crate::{
    Address, Amount, Budget, CoverageClaim, Event, Listing, ListingId, Refusal, Snapshot,
    refusal::require,
};

/// Lists a twin for the caller.
pub fn create_listing(
    books: &mut impl Books,
    relayer: Address,
    snapshot: Snapshot,
    base_price: Amount,
    budget: Budget,
) -> Result<ListingId, Refusal> {
    let owner = books.caller();
    let listing = Listing::new(owner, relayer, snapshot, base_price, budget)?;

    let id = ListingId(books.next_number(Counter::Listings));
    books.put_listing(id, &listing);

    books.log(Event::Listed { listing: id, owner, relayer, snapshot, base_price, budget });
    Ok(id)
}

/// Sets the snapshot that later offers are made against.
pub fn post_snapshot(
    books: &mut impl Books,
    id: ListingId,
    snapshot: Snapshot,
) -> Result<(), Refusal> {
    let by = books.caller();
    let mut listing = books.listing(id)?;
    books.obey(require(listing.is_seller(by), Refusal::NotRelayer))?;
    books.obey(require(!listing.delisted, Refusal::Delisted))?;
    books.obey(snapshot.validate())?;

    listing.snapshot = snapshot;
    books.put_listing(id, &listing);

    books.log(Event::SnapshotPosted { listing: id, by, snapshot });
    Ok(())
}

/// Lays open the floors of a listing's snapshot, in place of any that were before.
pub fn publish_coverage(
    books: &mut impl Books,
    id: ListingId,
    claim: CoverageClaim,
) -> Result<(), Refusal> {
    let listing = own_listing(books, id)?;
    books.obey(require(!listing.delisted, Refusal::Delisted))?;
    books.obey(claim.validate(&listing.snapshot))?;

    books.put_coverage(id, &claim);

    books.log(Event::CoveragePublished { listing: id, by: books.caller(), claim });
    Ok(())
}

/// Works on a withdrawn listing too, whose open orders still need a key to decline them.
pub fn replace_relayer(
    books: &mut impl Books,
    id: ListingId,
    relayer: Address,
) -> Result<(), Refusal> {
    let mut listing = own_listing(books, id)?;
    books.obey(require(relayer != Address::ZERO, Refusal::InvalidRelayer))?;

    listing.relayer = relayer;
    books.put_listing(id, &listing);

    books.log(Event::RelayerReplaced { listing: id, by: books.caller(), relayer });
    Ok(())
}

/// Withdraws a listing for good.
pub fn delist(books: &mut impl Books, id: ListingId) -> Result<(), Refusal> {
    let mut listing = own_listing(books, id)?;
    books.obey(require(!listing.delisted, Refusal::Delisted))?;

    listing.delisted = true;
    books.put_listing(id, &listing);

    books.log(Event::Delisted { listing: id, by: books.caller() });
    Ok(())
}
