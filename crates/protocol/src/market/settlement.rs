//! Paying for a proven answer. It takes two steps, between which the caller verifies the proof:
//! the contract does so for a whole batch at once.

use super::books::Books;
use crate::{Event, Order, OrderState, Refusal, Settlement, refusal::require};

/// Gives the order with its key, whose [`Claim`](crate::Claim) the proof must prove.
///
/// A key is public once its call is sent, even if that fails. So nothing is checked that can have
/// changed since `confirm` but the time.
pub fn check_settlement(books: &mut impl Books, settlement: &Settlement) -> Result<Order, Refusal> {
    let by = books.caller();
    let mut order = books.order(settlement.order)?;
    let may_settle = by == order.settler || books.listing(order.listing)?.is_seller(by);
    books.obey(require(may_settle, Refusal::NotRelayer))?;
    books.obey(order.check_state(OrderState::Confirmed))?;
    books.obey(order.check_in_time(books.now()))?;

    order.key = settlement.key;
    Ok(order)
}

/// Publishes the key, charges the budget, and pays the owner and the operator.
pub fn settle(
    books: &mut impl Books,
    mut order: Order,
    settlement: &Settlement,
) -> Result<(), Refusal> {
    let Settlement { order: id, key, proof } = *settlement;
    let mut listing = books.listing(order.listing)?;
    let mut grant = books.grant(order.offer.grant)?;

    if order.state == OrderState::Confirmed {
        grant.unreserve(&mut listing, order.offer.cost());
    }
    order.state = OrderState::Settled;
    order.key = key;
    grant.spend(&mut listing, order.offer.cost());
    listing.sales = listing.sales.saturating_add(1);
    books.put_order(id, &order);
    books.put_grant(order.offer.grant, &grant);
    books.put_listing(order.listing, &listing);

    let (owner_share, fee) = books.logged_split(order.price);
    books.give_out(listing.owner, owner_share)?;
    books.give_out(books.operator(), fee)?;

    books.log(Event::Settled { order: id, by: books.caller(), key, proof, owner_share, fee });
    Ok(())
}
