//! Orders and subscriptions.

use twinmarket_protocol::*;

use super::{DAY, Model, days_read, hundredths, months::next_month, need, price_of};
use crate::{call::Attempt, stage::MODEL};

/// A period's code above this stands for calendar months.
const MONTHS: u32 = 1 << 31;

fn cost(offer: &Offer) -> i32 {
    hundredths(offer.epsilon).cast_signed()
}

impl Model<'_> {
    fn consent_to(&self, offer: &Offer, buyer: Address) -> Option<(Grant, Listing)> {
        let asked = (offer.query.kind(), offer.purpose, hundredths(offer.epsilon));
        let (grant, listing) = self.consent(offer.grant, buyer, asked)?;
        if let Some(aggregate) = offer.query.aggregate() {
            need(grant.terms.metrics.contains(aggregate.metric))?;
        }
        if let Query::Figure(figure) = offer.query {
            need(grant.terms.metrics.bits() >> figure.measure().code() & 1 == 1)?;
            let kinds: &[QueryKind] = match figure.rule() {
                Rule::Mean(None) => &[QueryKind::Mean],
                Rule::Mean(Some(_)) => &[QueryKind::Mean, QueryKind::Clamp],
                Rule::Sum(None) => &[QueryKind::Sum],
                Rule::Sum(Some(_)) => &[QueryKind::Sum, QueryKind::Clamp],
                Rule::Count => &[QueryKind::Count],
                Rule::AtLeast(_) | Rule::AtMost(_) => &[QueryKind::Threshold],
                _ => &[QueryKind::Points],
            };
            need(kinds.iter().all(|&kind| grant.terms.kinds.contains(kind)))?;
        }
        if let Some(query) = offer.query.model() {
            need(grant.terms.models.contains(&query.model))?;
            need(query.terms.features.iter().all(|it| grant.terms.features.contains(it)))?;
        }
        Some((grant, listing))
    }

    pub fn offer(&mut self, offer: Offer, paid: u128) -> Option<OrderId> {
        let (grant, listing) = self.consent_to(&offer, self.by)?;
        let (price, snapshot) = (price_of(&listing), listing.snapshot);
        need(offer.snapshot == snapshot.commitment)?;
        need((self.now + 1..=self.now + 7 * DAY).contains(&offer.deadline.0))?;
        let is_score = offer.query.kind() == QueryKind::Score;
        need(offer.epsilon.is_none() == is_score)?;
        let window = days_read(&offer, &snapshot);
        need(snapshot.range.first() <= window.first() && window.last() <= snapshot.range.last())?;
        // There must be room, and nothing is taken yet.
        self.use_months(grant.listing, window, cost(&offer))?;
        self.use_months(grant.listing, window, -cost(&offer))?;
        if let Some(query) = offer.query.model() {
            need(query.model == MODEL && query.terms == self.stage.model.terms)?;
            need((offer.noise_table == Scalar::ZERO) == is_score)?;
        }

        self.credit(self.by, paid.checked_sub(price)?);
        let order = Order {
            offer,
            buyer: self.by,
            listing: grant.listing,
            snapshot,
            price: Amount(price),
            state: OrderState::Offered,
            approved: false,
            confirmation: Scalar::ZERO,
            settler: Address::ZERO,
            key: Scalar::ZERO,
            refund_reason: None,
        };
        let id = OrderId(self.state.orders.len() as u64 + 1);
        self.state.orders.insert(id, order);
        Some(id)
    }

    fn order_in(&self, id: OrderId, state: OrderState) -> Option<Order> {
        self.state.orders.get(&id).filter(|order| order.state == state).cloned()
    }

    fn asks_for_approval(&self, order: &Order) -> bool {
        self.state.grants[&order.offer.grant].terms.conditions.contains(Condition::OwnerApproval)
    }

    pub fn approve(&mut self, id: OrderId) -> Option<()> {
        let order = self.order_in(id, OrderState::Offered)?;
        self.own_listing(order.listing)?;
        need(self.asks_for_approval(&order) && !order.approved)?;
        self.state.orders.insert(id, Order { approved: true, ..order });
        Some(())
    }

    pub fn confirm(&mut self, id: OrderId, confirmation: Scalar) -> Option<()> {
        let order = self.order_in(id, OrderState::Offered)?;
        need(self.by == order.buyer && self.now <= order.offer.deadline.0)?;
        need(order.approved || !self.asks_for_approval(&order))?;
        let settler = self.consent_to(&order.offer, order.buyer)?.1.relayer;

        self.use_months(
            order.listing,
            days_read(&order.offer, &order.snapshot),
            cost(&order.offer),
        )?;
        self.reserve(order.offer.grant, hundredths(order.offer.epsilon));
        let state = OrderState::Confirmed;
        self.state.orders.insert(id, Order { state, confirmation, settler, ..order });
        Some(())
    }

    /// It changes nothing where it refuses, as a batch goes on.
    pub fn settle(&mut self, attempt: &Attempt) -> Option<()> {
        let Settlement { order: id, key, .. } = attempt.settlement;
        let order = self.order_in(id, OrderState::Confirmed)?;
        need(self.sells(order.listing) || self.by == order.settler)?;
        need(attempt.is_honest && self.now <= order.offer.deadline.0)?;

        self.end_reservation(order.offer.grant, hundredths(order.offer.epsilon), true);
        self.pay_for_sale(order.listing, order.price.0);
        self.state.orders.insert(id, Order { state: OrderState::Settled, key, ..order });
        Some(())
    }

    pub fn refund(&mut self, id: OrderId, reason: RefundReason) -> Option<()> {
        let confirmed = self.order_in(id, OrderState::Confirmed);
        let is_abort = confirmed.is_some() || reason.code() >= 3;
        if let Some(order) = &confirmed {
            self.end_reservation(order.offer.grant, hundredths(order.offer.epsilon), false);
            let window = days_read(&order.offer, &order.snapshot);
            self.use_months(order.listing, window, -cost(&order.offer))?;
        }
        let order = confirmed.or(self.order_in(id, OrderState::Offered))?;

        self.listing(order.listing)?.aborts += u32::from(is_abort);
        self.credit(order.buyer, order.price.0);
        let (state, refund_reason) = (OrderState::Refunded, Some(reason));
        self.state.orders.insert(id, Order { state, refund_reason, ..order });
        Some(())
    }

    pub fn subscribe(&mut self, first: Offer, answers: u32, period: u32, paid: u128) -> Option<()> {
        need((1..=1_000).contains(&answers))?;
        need(
            (60..=366 * DAY).contains(&period.into())
                || (MONTHS + 1..=MONTHS + 12).contains(&period),
        )?;
        let (each, left_over) = (paid / u128::from(answers), paid % u128::from(answers));
        let latest_order = self.offer(first, each)?;
        self.credit(self.by, left_over);
        let subscription = Subscription {
            buyer: self.by,
            listing: self.state.orders[&latest_order].listing,
            each: Amount(each),
            period,
            remaining: answers - 1,
            due: self.next_due(self.now, period),
            latest_order,
            ended: false,
        };
        let id = SubscriptionId(self.state.subscriptions.len() as u64 + 1);
        self.state.subscriptions.insert(id, subscription);
        Some(())
    }

    pub fn renew(&mut self, id: SubscriptionId, offer: Offer) -> Option<()> {
        let mut it = self.state.subscriptions.get(&id)?.clone();
        let Order { offer: last, state, .. } = self.state.orders[&it.latest_order];
        need(self.by == it.buyer && it.remaining > 0 && self.now >= it.due.0)?;
        need(state != OrderState::Offered && offer.nonce != last.nonce)?;
        let question = |Offer { grant, query, epsilon, purpose, .. }| {
            let metric = query.aggregate().map(|aggregate| aggregate.metric);
            let figure =
                if let Query::Figure(it) = query { Some((it.measure(), it.rule())) } else { None };
            (grant, query.kind(), metric, figure, query.model(), epsilon, purpose)
        };
        need(question(offer) == question(last))?;

        it.latest_order = self.offer(offer, it.each.0)?;
        it.remaining -= 1;
        it.due = self.next_due(it.due.0, it.period);
        self.state.subscriptions.insert(id, it);
        Some(())
    }

    fn next_due(&self, start: u64, period: u32) -> Timestamp {
        Timestamp(match period.checked_sub(MONTHS) {
            Some(months) => next_month(start, months, self.now),
            None => start + ((self.now - start) / u64::from(period) + 1) * u64::from(period),
        })
    }

    pub fn end_subscription(&mut self, id: SubscriptionId) -> Option<()> {
        let it = self.state.subscriptions.get(&id).filter(|it| !it.ended)?.clone();
        let is_buyer = self.by == it.buyer;
        need(is_buyer || self.sells(it.listing))?;

        if self.order_in(it.latest_order, OrderState::Offered).is_some() {
            let reason = if is_buyer { RefundReason::Cancelled } else { RefundReason::Declined };
            self.refund(it.latest_order, reason)?;
        }
        self.credit(it.buyer, it.each.0 * u128::from(it.remaining));
        self.state.subscriptions.insert(id, Subscription { remaining: 0, ended: true, ..it });
        Some(())
    }
}
