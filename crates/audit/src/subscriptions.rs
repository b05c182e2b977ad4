//! Replaying subscriptions, each of whose orders is the entry just before its own.

use twinmarket_protocol::{
    Address, Amount, OrderId, OrderState, Refusal, Subscription, SubscriptionId,
};

use crate::replay::Replay;

impl Replay {
    pub fn subscribed(
        &mut self,
        id: SubscriptionId,
        order: OrderId,
        answers: u32,
        period: u32,
        each: Amount,
    ) -> Result<(), Refusal> {
        let (paid, first) = (self.just_paid(order)?, self.order(order)?.clone());
        self.forbid(paid < each, Refusal::Underpaid);
        let subscription = Subscription::new((order, &first), answers, period, each, self.now)?;
        let is_new = self.state.subscriptions.insert(id, subscription).is_none();
        self.require(is_new, "it reuses a subscription's number");
        Ok(())
    }

    pub fn renewed(&mut self, id: SubscriptionId, order: OrderId) -> Result<(), Refusal> {
        let (before, now) = (self.subscription(id)?.clone(), self.now);
        let (latest, next) = (self.order(before.latest_order)?.clone(), self.order(order)?.clone());
        self.forbid(next.buyer != before.buyer, Refusal::NotBuyer);
        self.obey(before.check_due(&latest, now));
        self.obey(Subscription::check_repeats(&latest.offer, &next.offer));
        let (paid, each) = (self.just_paid(order)?, before.each);
        self.require(paid == each, format!("it draws {paid} where {each} was set aside"));
        self.subscription(id)?.draw(order, now);
        Ok(())
    }

    pub fn subscription_ended(
        &mut self,
        id: SubscriptionId,
        by: Address,
        refund: Amount,
    ) -> Result<(), Refusal> {
        let before = self.subscription(id)?.clone();
        let listing = self.listing(before.listing)?.clone();
        self.obey(before.check_can_end(&listing, by).map(drop));
        let is_left_open = self.order(before.latest_order)?.state == OrderState::Offered;
        self.require(!is_left_open, "it leaves an unconfirmed order open");
        let owed = self.subscription(id)?.end();
        self.require(refund == owed, format!("it refunds {refund} where {owed} was left"));
        self.credit(before.buyer, refund);
        Ok(())
    }

    fn subscription(&mut self, id: SubscriptionId) -> Result<&mut Subscription, Refusal> {
        self.state.subscriptions.get_mut(&id).ok_or(Refusal::UnknownSubscription)
    }

    fn just_paid(&self, order: OrderId) -> Result<Amount, Refusal> {
        let offered = self.just_offered.filter(|(offered, _)| *offered == order);
        offered.map(|(_, paid)| paid).ok_or(Refusal::UnknownOrder)
    }
}
