//! A prepaid answer for each period.

use std::time::Duration;

use anyhow::{Result, ensure};
use serde::{Serialize, Serializer};
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Address, Amount, ListingId, OrderId, Refusal, Subscription, SubscriptionId, Timestamp,
};
use twinmarket_sale::pay_refund;

use crate::{
    App,
    buying::{Ask, Purchase},
};

/// A subscription, as the chain shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct SubscriptionInfo {
    #[serde(rename = "subscription")]
    pub id: SubscriptionId,
    pub state: SubscriptionState,
    pub listing: ListingId,
    pub buyer: Address,
    pub latest_order: OrderId,
    /// How many answers are still to be ordered.
    pub remaining: u32,
    /// What is set aside for each.
    pub max_price: Amount,
    /// What the contract holds for them all.
    pub balance: Amount,
    pub period_seconds: u32,
    /// When the next can be ordered.
    pub due: Option<Timestamp>,
}

/// Whether a subscription has answers to come, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SubscriptionState {
    Active,
    UsedUp,
    Ended,
}

/// A new subscription.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Started {
    #[serde(flatten)]
    pub subscription: SubscriptionInfo,
    /// When its first order lapses.
    #[serde(skip)]
    pub first_deadline: Timestamp,
}

/// Where a subscription stands after its buyer's step.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Collected {
    #[serde(flatten)]
    pub subscription: SubscriptionInfo,
    /// Its latest order, after the one before if this step has just made it.
    pub orders: Vec<Purchase>,
    /// Why an order that is due could not be made.
    #[serde(serialize_with = "by_name")]
    pub refused: Option<Refusal>,
}

fn by_name<S: Serializer>(refusal: &Option<Refusal>, serializer: S) -> Result<S::Ok, S::Error> {
    refusal.map(|it| it.name()).serialize(serializer)
}

/// A subscription that was ended.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Ended {
    #[serde(flatten)]
    pub subscription: SubscriptionInfo,
    /// What goes back to its buyer.
    pub refund: Amount,
}

impl App {
    /// Prepays `answers` to the same question, one for `every` period, and orders the first. The
    /// ask's `max_price` is set aside for each.
    pub async fn subscribe(&self, ask: &Ask, answers: u32, every: Duration) -> Result<Started> {
        // Later orders could not be held to it.
        ensure!(ask.attester.is_none(), "A subscription cannot require an attester.");
        let market = self.market().await?;
        let buyer = self.buyer(&market)?;
        let quote = self.quote_on(&market, ask).await?.quoted;
        let first_deadline = quote.offer.deadline;
        let period = u32::try_from(every.as_secs()).unwrap_or(u32::MAX);
        let id = buyer.subscribe(quote, answers, period, ask.max_price).await?;
        Ok(Started { subscription: SubscriptionInfo::read(&market, id).await?, first_deadline })
    }

    /// Takes the buyer's next step with the latest order, and makes the next order if it is due.
    pub async fn collect_subscription(&self, id: SubscriptionId) -> Result<Collected> {
        let progress = self.buyer(&self.market().await?)?.follow(id).await?;
        let latest = (progress.subscription.latest_order, progress.latest);
        let orders = progress.previous.into_iter().chain([latest]);
        Ok(Collected {
            subscription: SubscriptionInfo::of(id, &progress.subscription),
            orders: orders.map(|(order, step)| self.purchase(order, step)).collect(),
            refused: progress.refused,
        })
    }

    /// Ends a subscription, as its buyer or its listing's owner.
    pub async fn end_subscription(&self, id: SubscriptionId) -> Result<Ended> {
        let market = self.market().await?;
        let account = self.wallet()?.account;
        let refund = market.end_subscription(&account, id).await?;
        let subscription = SubscriptionInfo::read(&market, id).await?;
        pay_refund(&market, &account, subscription.buyer).await;
        Ok(Ended { subscription, refund })
    }

    /// The subscriptions that the account pays for, and those on its listings.
    pub async fn subscriptions(&self) -> Result<Vec<SubscriptionInfo>> {
        let market = self.market().await?;
        let me = self.address()?;
        let state = self.indexed(async |it| it.market_state(&market).await).await?.content;
        let is_mine = |it: &Subscription| {
            it.buyer == me || state.listings.get(&it.listing).is_some_and(|it| it.owner == me)
        };
        let mine = state.subscriptions.iter().filter(|(_, it)| is_mine(it));
        Ok(mine.map(|(id, it)| SubscriptionInfo::of(*id, it)).collect())
    }
}

impl SubscriptionInfo {
    pub(crate) fn of(id: SubscriptionId, subscription: &Subscription) -> Self {
        let Subscription { buyer, listing, each, period, remaining, due, latest_order, ended } =
            *subscription;
        Self {
            id,
            state: match (ended, remaining) {
                (true, _) => SubscriptionState::Ended,
                (_, 0) => SubscriptionState::UsedUp,
                _ => SubscriptionState::Active,
            },
            listing,
            buyer,
            latest_order,
            remaining,
            max_price: each,
            balance: subscription.balance(),
            period_seconds: period,
            due: (remaining > 0).then_some(due),
        }
    }

    async fn read(market: &Market, id: SubscriptionId) -> Result<Self> {
        Ok(Self::of(id, &market.view().await?.subscription(id).await?))
    }
}
