//! Subscriptions, to and from the interface's struct.

use super::IMarket as sol;
use crate::{Amount, ListingId, OrderId, Subscription, Timestamp};

impl From<Subscription> for sol::Subscription {
    fn from(subscription: Subscription) -> Self {
        Self {
            buyer: subscription.buyer.into(),
            listing: subscription.listing.0,
            each: subscription.each.0,
            period: subscription.period,
            remaining: subscription.remaining,
            due: subscription.due.0,
            latestOrder: subscription.latest_order.0,
            ended: subscription.ended,
        }
    }
}

impl From<sol::Subscription> for Subscription {
    fn from(raw: sol::Subscription) -> Self {
        Self {
            buyer: raw.buyer.into(),
            listing: ListingId(raw.listing),
            each: Amount(raw.each),
            period: raw.period,
            remaining: raw.remaining,
            due: Timestamp(raw.due),
            latest_order: OrderId(raw.latestOrder),
            ended: raw.ended,
        }
    }
}
