//! An order up to its settlement: offered, confirmed, or refunded.

use super::{
    books::{Books, Counter},
    months::Share,
};
use crate::{
    Address, Amount, Coded, Event, Grant, Listing, Offer, Order, OrderId, OrderState, RefundReason,
    Refusal, Scalar, refusal::require,
};

/// Makes an order, with the price as its escrow. What is `paid` above that is credited back.
pub fn offer(books: &mut impl Books, offer: Offer, paid: Amount) -> Result<OrderId, Refusal> {
    let buyer = books.caller();
    let grant = books.grant(offer.grant)?;
    let listing = books.listing(grant.listing)?;
    admit(books, &grant, &listing, buyer, &offer)?;
    books.obey(offer.validate(&listing.snapshot, books.now()))?;
    if let Some(query) = offer.query.model() {
        // A registry's entry never changes, so the order needs no second look.
        let is_as_registered = books.model_terms(&query).map(|terms| terms == query.terms);
        books.obey(is_as_registered.and_then(|is| require(is, Refusal::WrongModelTerms)))?;
    }
    let price = books.logged_amount(listing.price());
    let order = Order::new(offer, buyer, grant.listing, listing.snapshot, price);
    share_of(&order, &listing).check_room(books)?;
    books.obey(require(paid >= price, Refusal::Underpaid))?;

    let id = OrderId(books.next_number(Counter::Orders));
    books.put_order(id, &order);
    books.take_in(paid)?;
    books.give_out(buyer, paid.checked_sub(price).unwrap_or_default())?;

    books.log(Event::Offered { order: id, buyer, offer, price, paid });
    Ok(id)
}

/// The last point at which the contract checks consent. It reserves all that `settle` needs.
pub fn confirm(books: &mut impl Books, id: OrderId, confirmation: Scalar) -> Result<(), Refusal> {
    let by = books.caller();
    let mut order = books.order(id)?;
    books.obey(require(by == order.buyer, Refusal::NotBuyer))?;
    books.obey(order.check_state(OrderState::Offered))?;
    books.obey(order.check_in_time(books.now()))?;
    let mut grant = books.grant(order.offer.grant)?;
    let mut listing = books.listing(order.listing)?;
    admit(books, &grant, &listing, order.buyer, &order.offer)?;
    books.obey(require(!order.awaits_approval(&grant), Refusal::ApprovalRequired))?;

    share_of(&order, &listing).take(books)?;
    order.state = OrderState::Confirmed;
    order.confirmation = confirmation;
    order.settler = listing.relayer;
    grant.reserve(&mut listing, order.offer.cost());
    books.put_order(id, &order);
    books.put_grant(order.offer.grant, &grant);
    books.put_listing(order.listing, &listing);

    books.log(Event::Confirmed { order: id, by, confirmation });
    Ok(())
}

/// Checks that consent and budget allow the offer now.
fn admit(
    books: &mut impl Books,
    grant: &Grant,
    listing: &Listing,
    buyer: Address,
    offer: &Offer,
) -> Result<(), Refusal> {
    books.obey(grant.check_consent(listing, books.buyer(buyer, grant), offer, books.now()))?;
    books.obey(grant.check_room(listing, offer.cost()))
}

fn share_of<'a>(order: &Order, listing: &'a Listing) -> Share<'a> {
    Share { id: order.listing, listing, window: order.window(), cost: order.offer.cost() }
}

/// Refunds an order at the seller's wish. `reason` is the code of a [`RefundReason`].
pub fn decline(books: &mut impl Books, id: OrderId, reason: u8) -> Result<(), Refusal> {
    let order = books.order(id)?;
    let is_seller = books.listing(order.listing)?.is_seller(books.caller());
    books.obey(require(is_seller, Refusal::NotRelayer))?;
    order.check_open()?;
    let reason = RefundReason::from_code(reason).filter(|reason| reason.is_decline());

    refund(books, id, order, reason.ok_or(Refusal::InvalidReason)?)
}

/// Refunds an unconfirmed order at the buyer's wish.
pub fn cancel(books: &mut impl Books, id: OrderId) -> Result<(), Refusal> {
    let order = books.order(id)?;
    books.obey(require(books.caller() == order.buyer, Refusal::NotBuyer))?;
    // Not even an auditor can go on with an escrow that is gone.
    order.check_open()?;
    books.obey(order.check_state(OrderState::Offered))?;

    refund(books, id, order, RefundReason::Cancelled)
}

/// Refunds an overdue order at anyone's wish.
pub fn expire(books: &mut impl Books, id: OrderId) -> Result<(), Refusal> {
    let order = books.order(id)?;
    order.check_open()?;
    books.obey(require(order.is_overdue(books.now()), Refusal::DeadlineNotReached))?;

    refund(books, id, order, RefundReason::Expired)
}

pub(super) fn refund(
    books: &mut impl Books,
    id: OrderId,
    mut order: Order,
    reason: RefundReason,
) -> Result<(), Refusal> {
    let mut listing = books.listing(order.listing)?;
    if order.is_abort(reason) {
        listing.aborts = listing.aborts.saturating_add(1);
    }
    if order.state == OrderState::Confirmed {
        let mut grant = books.grant(order.offer.grant)?;
        grant.unreserve(&mut listing, order.offer.cost());
        share_of(&order, &listing).give_back(books);
        books.put_grant(order.offer.grant, &grant);
    }
    order.state = OrderState::Refunded;
    order.refund_reason = Some(reason);
    books.put_listing(order.listing, &listing);
    books.put_order(id, &order);
    books.give_out(order.buyer, order.price)?;

    books.log(Event::Refunded { order: id, by: books.caller(), reason });
    Ok(())
}
