//! The buyer's steps in a subscription.

mod forecast;
mod pause;
mod windows;

use rand::{RngCore, rngs::OsRng};
use twinmarket_mailbox::SecretKey;
use twinmarket_proofs::noise_table_for;
use twinmarket_protocol::{
    Amount, Listing, Offer, OrderId, Quality, Refusal, Subscription, SubscriptionId, Timestamp,
    Window,
};

pub use self::{forecast::Shortfall, pause::Pause, windows::first_months};
use self::{pause::Standard, windows::Next};
use crate::{Buyer, Error, Purchase, Quote};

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
    /// Why no order is made until [`Buyer::resume`].
    pub paused: Option<Pause>,
    /// Whether its first answer was too low for a later one to show that the data has stopped.
    pub first_too_low: bool,
    /// The calendar months that the order which is due will ask about, once the snapshot has them.
    pub waits_for: Option<Window>,
}

impl Buyer {
    /// Prepays `answers`, one in each `period`, and makes the quoted offer as the first. The period
    /// is in seconds, or else a [`Period::code`](twinmarket_protocol::Period::code). `each` is set
    /// aside for every one: by default, the price that its own sales would bring the last to.
    pub async fn subscribe(
        &self,
        quote: Quote,
        answers: u32,
        period: u32,
        each: Option<Amount>,
    ) -> Result<SubscriptionId, Error> {
        let view = self.market.view().await?;
        let listing = view.listing(view.grant(quote.offer.grant).await?.listing).await?;
        let each = each.unwrap_or_else(|| price_after(&listing, answers.saturating_sub(1)));
        let total = each.0.checked_mul(answers.into()).ok_or(Refusal::AmountTooLarge)?;
        self.keep_key(&quote.key)?;
        Ok(self
            .market
            .subscribe(&self.account, quote.offer, answers, period, Amount(total))
            .await?)
    }

    /// Has the subscription that `quote` is about to start pause at any snapshot below `quality`.
    pub fn insist_on(&self, quote: &Quote, quality: Quality) -> Result<(), Error> {
        let standard = Standard { min_quality: Some(quality), ..Standard::default() };
        standard.keep(&self.vault, &quote.offer)
    }

    /// Takes the next step of the latest order, and makes the next order if it is due and the
    /// subscription has no reason to pause.
    pub async fn follow(&self, id: SubscriptionId) -> Result<Progress, Error> {
        let subscription = self.market.view().await?.subscription(id).await?;
        let latest = self.collect(subscription.latest_order).await?;
        let first_too_low = Standard::of(&self.vault, &latest.order.offer)?.is_blind(&latest);
        let mut progress = Progress {
            subscription,
            latest,
            previous: None,
            refused: None,
            paused: None,
            first_too_low,
            waits_for: None,
        };
        // A confirmed order is waited for too, so that its answer is shown before the next's.
        if progress.latest.order.state.is_open() || progress.subscription.remaining == 0 {
            return Ok(progress);
        }

        if let Err(error) = self.go_on(id, &mut progress).await {
            progress.refused = Some(error.refusal().ok_or(error)?);
        }
        if progress.refused.is_some_and(is_for_good) {
            self.market.end_subscription(&self.account, id).await?;
            progress.paused = None;
            progress.latest.withdrawal_error = self.withdraw().await.err();
        }
        progress.subscription = self.market.view().await?.subscription(id).await?;
        Ok(progress)
    }

    /// Lets a paused subscription make its next order, and gives why it had paused. `min_quality`
    /// takes the place of the one that was stated.
    pub async fn resume(
        &self,
        id: SubscriptionId,
        min_quality: Option<Quality>,
    ) -> Result<Option<Pause>, Error> {
        let view = self.market.view().await?;
        let subscription = view.subscription(id).await?;
        let latest = self.own_order(&view, subscription.latest_order).await?;
        if subscription.remaining == 0 {
            return Err(Refusal::SubscriptionOver.into());
        }
        Pause::lift(&self.vault, &latest.offer, min_quality)
    }

    /// What follows an order that has ended: a pause, a wait, or the next order.
    async fn go_on(&self, id: SubscriptionId, progress: &mut Progress) -> Result<(), Error> {
        let before = progress.latest.order.clone();
        let view = self.market.view().await?;
        let now = view.clock().await?;
        let listing = view.listing(before.listing).await?;
        let is_due = progress.subscription.check_due(&before, now).is_ok();

        let standard = Standard::of(&self.vault, &before.offer)?;
        let on_offer = is_due.then_some(listing.snapshot.quality);
        progress.paused = standard.pause(&self.vault, &progress.latest, on_offer)?;
        if !is_due {
            return Ok(());
        }
        // Before any pause or wait, which must not keep money in a subscription that cannot go on.
        let grant = view.grant(before.offer.grant).await?;
        grant.check_consent(&listing, view.asker(before.buyer).await?, &before.offer, now)?;
        if progress.paused.is_some() {
            return Ok(());
        }

        match Next::after(&view, &before, &listing, progress.subscription.length()).await? {
            Next::Wait(months) => progress.waits_for = Some(months),
            Next::Ask(query) => {
                let asked = Offer { query, snapshot: listing.snapshot.commitment, ..before.offer };
                let offer = self.made_afresh(asked, now)?;
                standard.after(&progress.latest).keep(&self.vault, &offer)?;
                let order = self.market.renew(&self.account, id, offer).await?;
                let shown = std::mem::replace(&mut progress.latest, self.collect(order).await?);
                progress.previous = Some((progress.subscription.latest_order, shown));
            }
        }
        Ok(())
    }

    /// The same offer with a key and a nonce of its own, which the seller has a day to answer.
    fn made_afresh(&self, mut offer: Offer, now: Timestamp) -> Result<Offer, Error> {
        let key = SecretKey::generate();
        self.keep_key(&key)?;
        OsRng.fill_bytes(&mut offer.nonce);
        Ok(Offer {
            buyer_key: key.public(),
            noise_table: noise_table_for(offer.query, offer.epsilon),
            deadline: now.plus(Timestamp::DAY),
            ..offer
        })
    }
}

fn price_after(listing: &Listing, more_sales: u32) -> Amount {
    Listing { sales: listing.sales.saturating_add(more_sales), ..*listing }.price()
}

fn is_for_good(refusal: Refusal) -> bool {
    matches!(refusal, Refusal::Delisted | Refusal::GrantRevoked | Refusal::GrantExpired)
}
