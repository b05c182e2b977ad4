//! Taking a listing over from the market that this one succeeds.

use super::{
    books::{Books, own_listing},
    listings::create_listing,
};
use crate::{
    Address, Amount, Event, History, Listing, ListingId, Refusal, Snapshot, refusal::require,
};

/// Lists again, with the same budget, what the predecessor shows as `earlier`.
pub fn move_listing(
    books: &mut impl Books,
    (previous, earlier): (ListingId, &Listing),
    relayer: Address,
    snapshot: Snapshot,
    base_price: Amount,
) -> Result<ListingId, Refusal> {
    require(earlier.owner == books.caller(), Refusal::NotOwner)?;
    // Nothing more can be reserved there, so what is taken along is all that it can ever spend.
    require(earlier.delisted, Refusal::StillListed)?;

    let id = create_listing(books, relayer, snapshot, base_price, earlier.budget)?;
    carry_over(books, id, previous, earlier.history()).map(|()| id)
}

/// Gives its history to the listing that this same call has made.
pub fn carry_over(
    books: &mut impl Books,
    id: ListingId,
    previous: ListingId,
    history: History,
) -> Result<(), Refusal> {
    let listing = own_listing(books, id)?;
    books.obey(require(books.moved_to(previous).is_none(), Refusal::AlreadyMoved))?;

    let History { spent, sales, aborts } = history;
    books.put_listing(id, &Listing { spent, sales, aborts, ..listing });
    books.put_move(previous, id);

    books.log(Event::ListingMoved { listing: id, previous, history });
    Ok(())
}
