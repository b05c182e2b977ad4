//! Prepaid answers. Each order goes through `offer`, and so meets every check that any other does.

use super::books::{Books, Counter};
use crate::{
    Amount, Event, Offer, OrderId, OrderState, Refusal, Subscription, SubscriptionId,
    refusal::require,
};

/// Prepays a number of answers, and orders the first.
pub fn subscribe(
    books: &mut impl Books,
    first: Offer,
    answers: u32,
    period: u32,
    paid: Amount,
) -> Result<SubscriptionId, Refusal> {
    let each = Subscription::share_down(paid, answers)?;
    // What does not divide comes back with the first order's change.
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "`share_down` has refused zero answers, and a share with the remainder is at most `paid`"
    )]
    let order = books.order_first(first, Amount(each.0 + paid.0 % u128::from(answers)))?;
    let subscription =
        Subscription::new((order, &books.order(order)?), answers, period, each, books.now())?;

    let id = SubscriptionId(books.next_number(Counter::Subscriptions));
    books.put_subscription(id, &subscription);
    books.take_in(subscription.balance())?;

    books.log(Event::Subscribed { subscription: id, order, answers, period, each });
    Ok(id)
}

/// Orders a subscription's next answer.
pub fn renew(books: &mut impl Books, id: SubscriptionId, offer: Offer) -> Result<OrderId, Refusal> {
    let now = books.now();
    let mut subscription = books.subscription(id)?;
    books.obey(require(books.caller() == subscription.buyer, Refusal::NotBuyer))?;
    let latest = books.order(subscription.latest_order)?;
    books.obey(subscription.check_due(&latest, now))?;
    books.obey(Subscription::check_repeats(&latest.offer, &offer))?;

    books.take_back(subscription.each)?;
    let order = books.order_first(offer, subscription.each)?;
    subscription.draw(order, now);
    books.put_subscription(id, &subscription);

    books.log(Event::Renewed { subscription: id, order });
    Ok(order)
}

/// A confirmed order is left to finish, as its key may be on the wire.
pub fn end_subscription(books: &mut impl Books, id: SubscriptionId) -> Result<(), Refusal> {
    let by = books.caller();
    let mut subscription = books.subscription(id)?;
    let listing = books.listing(subscription.listing)?;
    books.obey(subscription.check_can_end(&listing, by).map(drop))?;

    let latest = books.order(subscription.latest_order)?;
    if latest.state == OrderState::Offered {
        books.refund_first(subscription.latest_order, latest, subscription.refund_reason(by))?;
    }
    let refund = books.logged_amount(subscription.end());
    books.put_subscription(id, &subscription);
    books.give_out(subscription.buyer, refund)?;

    books.log(Event::SubscriptionEnded { subscription: id, by, refund });
    Ok(())
}
