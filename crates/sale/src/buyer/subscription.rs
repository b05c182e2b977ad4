//! The buyer's steps in a subscription.

use twinmarket_node_client::View;
use twinmarket_protocol::{
    Amount, Day, Epsilon, Listing, Order, OrderId, Query, Refusal, Subscription, SubscriptionId,
};

use crate::{Ask, Buyer, Error, Purchase, Question, Quote};

/// Where a subscription stands for its buyer.
#[derive(Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The subscription.
    pub subscription: Subscription,
    /// Its latest order.
    pub latest: Purchase,
    /// The order before that, if this step has just made a new one.
    pub previous: Option<(OrderId, Purchase)>,
    /// Why an order that is due could not be made. If that is for good, this step has ended the
    /// subscription.
    pub refused: Option<Refusal>,
}

impl Buyer {
    /// Prepays `answers`, one in each `period` of seconds, and makes the quoted offer as the first.
    /// `each` is set aside for every one: by default, the price that its own sales would bring the
    /// last to.
    pub async fn subscribe(
        &self,
        quote: Quote,
        answers: u32,
        period: u32,
        each: Option<Amount>,
    ) -> Result<SubscriptionId, Error> {
        let view = self.market.view().await?;
        let listing = view.listing(view.grant(quote.offer.grant).await?.listing).await?;
        let sales = listing.sales.saturating_add(answers.saturating_sub(1));
        let each = each.unwrap_or_else(|| Listing { sales, ..listing }.price());
        let total = each.0.checked_mul(answers.into()).ok_or(Refusal::AmountTooLarge)?;
        self.keep_key(&quote.key)?;
        Ok(self
            .market
            .subscribe(&self.account, quote.offer, answers, period, Amount(total))
            .await?)
    }

    /// Takes the next step of the latest order, and makes the next order if it is due.
    pub async fn follow(&self, id: SubscriptionId) -> Result<Progress, Error> {
        let subscription = self.market.view().await?.subscription(id).await?;
        let latest = self.collect(subscription.latest_order).await?;
        let mut progress = Progress { subscription, latest, previous: None, refused: None };
        let view = self.market.view().await?;
        let before = &progress.latest.order;
        // A confirmed order is waited for too, so that its answer is shown before the next's.
        if before.state.is_open()
            || progress.subscription.check_due(before, view.clock().await?).is_err()
        {
            return Ok(progress);
        }

        match self.renew(&view, id, before).await {
            Ok(order) => {
                let before = std::mem::replace(&mut progress.latest, self.collect(order).await?);
                progress.previous = Some((progress.subscription.latest_order, before));
            }
            Err(error) => progress.refused = Some(error.refusal().ok_or(error)?),
        }
        if progress.refused.is_some_and(is_for_good) {
            self.market.end_subscription(&self.account, id).await?;
            progress.latest.withdrawal_error = self.withdraw().await.err();
        }
        progress.subscription = self.market.view().await?.subscription(id).await?;
        Ok(progress)
    }

    /// Asks the same of the newest snapshot: as many days as before, up to its last.
    async fn renew(
        &self,
        view: &View,
        id: SubscriptionId,
        before: &Order,
    ) -> Result<OrderId, Error> {
        let offer = before.offer;
        let range = view.listing(before.listing).await?.snapshot.range;
        let (question, days) = match offer.query {
            Query::Aggregate(it) => {
                (Question::Aggregate(it.statistic, it.metric), it.window.day_count())
            }
            Query::Model(it) => (Question::Model(it.model, it.detail), 1),
            _ => return Err(Refusal::InvalidQuery.into()),
        };
        let epsilon = offer.epsilon.unwrap_or(Epsilon::ONE);
        let mut ask = Ask::new(before.listing, question, epsilon, offer.purpose);
        let first = range.last().number().checked_sub(days - 1).and_then(Day::from_number);
        // Fewer days at the same price would be a loss, and the next order would copy it.
        let first = first.filter(|&first| first >= range.first());
        ask.from = Some(first.ok_or(Refusal::WindowOutsideSnapshot)?);
        ask.grant = Some(offer.grant);

        let quote =
            Quote::unpriced(&self.market, view, &self.mailbox, self.account.address(), &ask)
                .await?;
        self.keep_key(&quote.key)?;
        Ok(self.market.renew(&self.account, id, quote.offer).await?)
    }
}

fn is_for_good(refusal: Refusal) -> bool {
    matches!(refusal, Refusal::Delisted | Refusal::GrantRevoked | Refusal::GrantExpired)
}
