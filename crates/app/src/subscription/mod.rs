//! A prepaid answer for each period.

mod starting;

use anyhow::Result;
use serde::{Serialize, Serializer};
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Address, Amount, ListingId, OrderId, Period, Quality, Refusal, Subscription, SubscriptionId,
    Timestamp, Window,
};
pub use twinmarket_sale::buyer::Pause;
use twinmarket_sale::pay_refund;

pub use self::starting::{Plan, Started};
use crate::{App, buying::Purchase};

/// The length of a month on average, over the calendar's 400 years.
const SECONDS_IN_A_MONTH: u32 = 2_629_746;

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
    #[serde(serialize_with = "in_words")]
    pub period: Period,
    /// For calendar months, their length on average.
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
    /// Only the home that it paused in knows this.
    Paused,
    UsedUp,
    Ended,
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
    /// Why it makes no order until it is resumed.
    #[serde(serialize_with = "in_words_if_any")]
    pub paused: Option<Pause>,
    /// Whether its first answer was too low for a later one to show that the data has stopped.
    pub first_too_low: bool,
    /// The months that the order which is due asks about, once a snapshot covers them.
    #[serde(serialize_with = "in_words_if_any")]
    pub waits_for: Option<Window>,
}

/// A subscription that is not paused.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Resumed {
    #[serde(flatten)]
    pub subscription: SubscriptionInfo,
    /// Whether it was paused until now.
    pub resumed: bool,
}

fn in_words<S: Serializer>(period: &Period, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(period)
}

fn in_words_if_any<S: Serializer>(
    value: &Option<impl ToString>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(serializer)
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
    /// Takes the buyer's next step with the latest order, and makes the next order if it is due.
    pub async fn collect_subscription(&self, id: SubscriptionId) -> Result<Collected> {
        let progress = self.buyer(&self.market().await?)?.follow(id).await?;
        let latest = (progress.subscription.latest_order, progress.latest);
        let steps = progress.previous.into_iter().chain([latest]);
        let mut orders: Vec<_> = steps.map(|(order, step)| self.purchase(order, step)).collect();
        self.name_outcomes(orders.iter_mut().map(|it| &mut it.order)).await;
        Ok(Collected {
            subscription: SubscriptionInfo::of(id, &progress.subscription)
                .paused_if(progress.paused.is_some()),
            orders,
            refused: progress.refused,
            paused: progress.paused,
            first_too_low: progress.first_too_low,
            waits_for: progress.waits_for,
        })
    }

    /// Lets a paused subscription make its next order. `min_quality` replaces the one stated.
    pub async fn resume_subscription(
        &self,
        id: SubscriptionId,
        min_quality: Option<Quality>,
    ) -> Result<Resumed> {
        let market = self.market().await?;
        let resumed = self.buyer(&market)?.resume(id, min_quality).await?.is_some();
        Ok(Resumed { subscription: SubscriptionInfo::read(&market, id).await?, resumed })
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
        let (name, id) = self.account()?;
        let me = id.address();
        self.mention_earlier_markets().await?;
        let state = self.indexed(async |it| it.market_state(&market).await).await?.content;
        let is_mine = |it: &Subscription| {
            it.buyer == me || state.listings.get(&it.listing).is_some_and(|it| it.owner == me)
        };
        let mine = state.subscriptions.iter().filter(|(_, it)| is_mine(it));
        // That a file is there can be seen with no password.
        let purchases = self.home.purchases_of(&name);
        let is_paused = |it: &Subscription| {
            let latest = state.orders.get(&it.latest_order);
            latest.is_some_and(|order| purchases.join(Pause::file(&order.offer)).exists())
        };
        Ok(mine.map(|(id, it)| SubscriptionInfo::of(*id, it).paused_if(is_paused(it))).collect())
    }
}

impl SubscriptionInfo {
    pub(crate) fn of(id: SubscriptionId, subscription: &Subscription) -> Self {
        let Subscription { buyer, listing, each, remaining, due, latest_order, ended, .. } =
            *subscription;
        let period = subscription.length();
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
            period,
            period_seconds: match period {
                Period::Seconds(seconds) => seconds,
                Period::Months(months) => u32::from(months) * SECONDS_IN_A_MONTH,
            },
            due: (remaining > 0).then_some(due),
        }
    }

    fn paused_if(self, is_paused: bool) -> Self {
        let is_paused = is_paused && self.state == SubscriptionState::Active;
        Self { state: if is_paused { SubscriptionState::Paused } else { self.state }, ..self }
    }

    async fn read(market: &Market, id: SubscriptionId) -> Result<Self> {
        Ok(Self::of(id, &market.view().await?.subscription(id).await?))
    }
}
