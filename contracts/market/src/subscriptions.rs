//! Prepaid answers. Each order goes through `offer`, and so meets every check that any other does.

use twinmarket_common::host;
use twinmarket_protocol::{
    Amount, Event, Offer, OrderId, OrderState, Refusal, Subscription, SubscriptionId, require,
};

use crate::books::{Books, next_number};

impl Books {
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "`share_down` refuses zero answers, and a share with the remainder is at most `paid`"
    )]
    pub fn subscribe(
        &mut self,
        first: Offer,
        answers: u32,
        period: u32,
        paid: Amount,
    ) -> Result<SubscriptionId, Refusal> {
        let each = Subscription::share_down(paid, answers)?;
        // What does not divide comes back with the first order's change.
        let order = self.offer(first, Amount(each.0 + paid.0 % u128::from(answers)))?;
        let subscription =
            Subscription::new((order, &self.order(order)?), answers, period, each, host::now())?;

        let id = SubscriptionId(next_number(&mut self.status.subscriptions));
        self.subscriptions.insert(id, &subscription);
        self.hold(subscription.balance())?;

        self.log(Event::Subscribed { subscription: id, order, answers, period, each });
        Ok(id)
    }

    pub fn renew(&mut self, id: SubscriptionId, offer: Offer) -> Result<OrderId, Refusal> {
        let (mut subscription, now) = (self.subscription(id)?, host::now());
        require(host::caller() == subscription.buyer, Refusal::NotBuyer)?;
        let latest = self.order(subscription.latest_order)?;
        subscription.check_due(&latest, now)?;
        Subscription::check_repeats(&latest.offer, &offer)?;

        self.unhold(subscription.each)?;
        let order = self.offer(offer, subscription.each)?;
        subscription.draw(order, now);
        self.subscriptions.insert(id, &subscription);

        self.log(Event::Renewed { subscription: id, order });
        Ok(order)
    }

    /// A confirmed order is left to finish, as its key may be on the wire.
    pub fn end_subscription(&mut self, id: SubscriptionId) -> Result<(), Refusal> {
        let (mut subscription, by) = (self.subscription(id)?, host::caller());
        let reason = subscription.check_can_end(&self.listing(subscription.listing)?, by)?;

        let latest = self.order(subscription.latest_order)?;
        if latest.state == OrderState::Offered {
            self.refund(subscription.latest_order, latest, reason)?;
        }
        let refund = subscription.end();
        self.subscriptions.insert(id, &subscription);
        self.release(subscription.buyer, refund)?;

        self.log(Event::SubscriptionEnded { subscription: id, by, refund });
        Ok(())
    }
}
