//! The owner lists a [`Draft`] of their twin, and keeps what the listing needs in their [`Holdings`].
//!
//! [`Owner`] has each step that touches both the chain and the twin's files.

mod backup;
mod charge;
mod draft;
mod holdings;
mod keys;
mod moving;
mod schedule;
#[doc(hidden)]
pub mod watch;

use std::{num::NonZeroU32, time::Duration};

use twinmarket_node_client::{Account, Market};
use twinmarket_protocol::{
    Address, Amount, Budget, Coverage, Listing, ListingId, Metric, OrderId, RefundReason, Refusal,
    Set, Snapshot, Timestamp,
};

#[doc(hidden)]
pub use self::charge::charge_of;
#[doc(hidden)]
pub use self::moving::{Arrival, CarriedGrant, Departure, copy_of};
use self::watch::Watch;
pub use self::{backup::Backup, draft::Draft, holdings::Holdings};
use crate::{Disclosure, Error};

/// An owner, with their signing key and their twin's holdings.
pub struct Owner {
    market: Market,
    account: Account,
    holdings: Holdings,
}

impl Owner {
    /// What the owner sends a relayer key for its fees: one token, enough for hundreds of sales.
    pub const RELAYER_FLOAT: Amount = Amount::TOKEN;

    /// The owner of `holdings`, acting on `market`.
    pub fn new(market: Market, account: Account, holdings: Holdings) -> Self {
        Self { market, account, holdings }
    }

    /// Publishes a snapshot as a new listing, served by the twin's relayer key.
    pub async fn list(
        &self,
        draft: &Draft,
        price: Amount,
        budget: Budget,
    ) -> Result<ListingId, Error> {
        self.publish(draft, price, budget, async |relayer, snapshot| {
            Ok(self.market.create_listing(&self.account, relayer, snapshot, price, budget).await?)
        })
        .await
    }

    /// The same, with a budget for each calendar month.
    pub async fn list_monthly(
        &self,
        draft: &Draft,
        price: Amount,
        per_month: Budget,
    ) -> Result<ListingId, Error> {
        self.market.check_has("A budget for each month")?;
        self.publish(draft, price, per_month, async |relayer, snapshot| {
            Ok(self
                .market
                .create_monthly_listing(&self.account, relayer, snapshot, price, per_month)
                .await?)
        })
        .await
    }

    /// Readies a relayer's key and stores the snapshot, and then has `create` list the two.
    async fn publish(
        &self,
        draft: &Draft,
        price: Amount,
        budget: Budget,
        create: impl AsyncFnOnce(Address, Snapshot) -> Result<ListingId, Error>,
    ) -> Result<ListingId, Error> {
        let owner = self.account.address();
        let snapshot = self.snapshot_of(draft)?;
        // Bad terms are refused before anything is stored or paid.
        Listing::new(owner, owner, snapshot, price, budget)?;

        let _turn = self.holdings.take_turn().await?;
        let relayer = self.holdings.newest_relayer_key(&self.account)?;
        let float = self.float_for(relayer.as_ref()).await?;
        let needed = Amount(float.0 + Market::CALL_ALLOWANCE.0);
        self.market.chain().check_can_pay(self.account.id(), needed).await?;

        let relayer = relayer.map_or_else(|| self.holdings.add_relayer_key(&self.account), Ok)?;
        self.top_up(&relayer).await?;
        // Stored first: a listing whose opening is lost could never be served.
        self.holdings.keep(draft, &self.market)?;
        self.holdings.note_if_successor(&self.market).await?;
        let listing = create(relayer.address(), snapshot).await?;
        self.publish_coverage(listing, draft).await.map(|()| listing)
    }

    fn snapshot_of(&self, draft: &Draft) -> Result<Snapshot, Error> {
        if draft.coverage() != Coverage::NONE {
            self.market.check_has("Coverage")?;
        }
        Ok(draft.snapshot_on(&self.market))
    }

    async fn publish_coverage(&self, listing: ListingId, draft: &Draft) -> Result<(), Error> {
        let Some(claim) = draft.opening_on(&self.market).coverage_claim() else { return Ok(()) };
        let published = self.market.publish_coverage(&self.account, listing, claim).await;
        published.map_err(|cause| Error::CoverageUnpublished(listing, cause))
    }

    /// Makes a snapshot the one that later offers on `listing` ask. It ends the listing's schedule,
    /// which would otherwise undo the choice.
    pub async fn refresh(&self, listing: ListingId, draft: &Draft) -> Result<(), Error> {
        let _turn = self.holdings.take_turn().await?;
        self.check_owns(listing).await?;
        let snapshot = self.snapshot_of(draft)?;
        self.holdings.set_schedule(self.market.id(), listing, None)?;
        self.holdings.keep(draft, &self.market)?;
        self.market.post_snapshot(&self.account, listing, snapshot).await?;
        self.publish_coverage(listing, draft).await
    }

    /// Has the relayer post a fresh snapshot of `listing` once in each `period`, or with `None` stop.
    pub async fn schedule(
        &self,
        listing: ListingId,
        period: Option<Duration>,
    ) -> Result<(), Error> {
        let in_days = |period: Duration| {
            let days =
                u32::try_from(period.as_secs() / Timestamp::DAY).ok().and_then(NonZeroU32::new);
            days.filter(|_| period.as_secs().is_multiple_of(Timestamp::DAY))
                .ok_or(Error::InvalidPeriod)
        };
        let days = period.map(in_days).transpose()?;
        self.check_owns(listing).await?;
        self.holdings.set_schedule(self.market.id(), listing, days)
    }

    /// Lays a listing's snapshot open, for an attester to vouch for `metrics`. It must be one that
    /// the owner has endorsed, or a stolen relayer key could choose which days are shown.
    pub async fn disclose(&self, id: ListingId, metrics: Set<Metric>) -> Result<Disclosure, Error> {
        self.market.check_knows(metrics.measures())?;
        self.check_owns(id).await?;
        let snapshot = self.market.view().await?.listing(id).await?.snapshot;
        let is_endorsed =
            self.watch().await?.listings.get(&id).is_some_and(|it| it.endorsed == snapshot);
        let opening = self.holdings.opening(snapshot.commitment)?.filter(|_| is_endorsed);
        Disclosure::new(&self.market, id, metrics, opening.ok_or(Error::NotOurSnapshot(id))?)
    }

    /// Revokes every grant and withdraws every listing, and gives how many of each were live. It
    /// ends the subscriptions to them too.
    pub async fn withdraw_everything(&self) -> Result<(usize, usize), Error> {
        let watch = self.watch().await?;
        let view = self.market.view().await?;
        let (mut revoked, mut delisted) = (0, 0);
        for id in watch.grants.into_keys() {
            if !view.grant(id).await?.revoked {
                self.market.revoke(&self.account, id).await?;
                revoked += 1;
            }
        }
        for (id, subscription) in view.subscriptions().await? {
            if subscription.remaining > 0 && watch.listings.contains_key(&subscription.listing) {
                self.market.end_subscription(&self.account, id).await?;
                pay_refund(&self.market, &self.account, subscription.buyer).await;
            }
        }
        for id in watch.listings.into_keys() {
            if !view.listing(id).await?.delisted {
                self.market.delist(&self.account, id).await?;
                delisted += 1;
            }
        }
        Ok((revoked, delisted))
    }

    /// Refunds an order, unless its key has been sent.
    pub async fn decline(&self, id: OrderId) -> Result<(), Error> {
        let _turn = self.holdings.take_turn().await?;
        let order = self.market.view().await?.order(id).await?;
        order.check_open()?;
        let charge = charge_of(self.market.id(), id, &order.offer, order.snapshot.range);
        if self.holdings.ledger().holds(&charge)? {
            return Err(Error::KeyAlreadySent(id));
        }
        if self.market.view().await?.listing(order.listing).await?.owner == self.account.address() {
            self.holdings.note_declined(&charge)?;
        }
        self.market.decline(&self.account, id, RefundReason::Declined).await?;
        pay_refund(&self.market, &self.account, order.buyer).await;
        Ok(())
    }

    /// Checks that a listing is this owner's, and not withdrawn.
    pub async fn check_owns(&self, id: ListingId) -> Result<(), Error> {
        let listing = self.market.view().await?.listing(id).await?;
        match (listing.owner == self.account.address(), listing.delisted) {
            (false, _) => Err(Refusal::NotOwner.into()),
            (true, true) => Err(Refusal::Delisted.into()),
            (true, false) => Ok(()),
        }
    }

    fn on(&self, market: &Market) -> Self {
        Self::new(market.clone(), self.account.clone(), self.holdings.clone())
    }

    async fn watch(&self) -> Result<Watch, Error> {
        let mut watch = Watch::new(self.market.id(), self.account.address());
        watch.follow(&self.market.view().await?, &self.holdings).await?;
        Ok(watch)
    }

    /// What a relayer key needs to be sent now.
    async fn float_for(&self, relayer: Option<&Account>) -> Result<Amount, Error> {
        let Some(relayer) = relayer else { return Ok(Self::RELAYER_FLOAT) };
        let is_low =
            self.market.chain().balance_of(relayer.id()).await?.0 < Self::RELAYER_FLOAT.0 / 2;
        Ok(if is_low { Self::RELAYER_FLOAT } else { Amount::ZERO })
    }

    async fn top_up(&self, relayer: &Account) -> Result<(), Error> {
        let float = self.float_for(Some(relayer)).await?;
        if float > Amount::ZERO {
            self.market.chain().transfer(&self.account, relayer.id(), float).await?;
        }
        Ok(())
    }

    /// Empties the keys that hold more than it costs to, and gives what `to` gained.
    async fn sweep(&self, keys: Vec<Account>, to: &Account) -> Result<Amount, Error> {
        let chain = self.market.chain();
        let before = chain.balance_of(to.id()).await?;
        // One that fails, as a Substrate key does over Ethereum JSON-RPC, holds up no other.
        let mut outcome = Ok(());
        for key in keys {
            if chain.balance_of(key.id()).await? >= Market::CALL_ALLOWANCE {
                outcome = outcome.and(chain.sweep(&key, to.id()).await);
            }
        }
        outcome?;
        Ok(chain.balance_of(to.id()).await?.checked_sub(before).unwrap_or_default())
    }
}

/// Hands a buyer their refund, as a courtesy: it stays theirs to withdraw if this fails. A contract
/// is left to do that itself, since it could make the payment cost whatever it likes.
pub async fn pay_refund(market: &Market, payer: &Account, buyer: Address) {
    if market.chain().code(buyer).await.is_ok_and(|code| code.is_empty()) {
        market.withdraw(payer, buyer).await.ok();
    }
}
