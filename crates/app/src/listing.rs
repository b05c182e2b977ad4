//! Putting a twin on the market.

use std::{fmt, time::Duration};

use anyhow::Result;
use serde::Serialize;
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Address, Amount, Budget, Day, Listing, ListingId, Quality, Scalar, Snapshot, Timestamp,
};
use twinmarket_sale::Draft;

use crate::{App, Period, consent::GrantInfo};

const SCHEDULE_NOTICE: &str = "Each new snapshot is as long as the one that you last published, and \
    covers the latest days. So those are for sale under your grants, with any that you have held back.";

/// A listing, as the chain shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ListingInfo {
    pub listing: ListingId,
    pub owner: Address,
    pub relayer: Address,
    #[serde(flatten)]
    pub snapshot: SnapshotInfo,
    pub commitment: Scalar,
    pub base_price: Amount,
    /// What the next answer costs.
    pub price: Amount,
    pub budget: Budget,
    pub epsilon_spent: Budget,
    pub epsilon_reserved: Budget,
    pub epsilon_left: Budget,
    pub sales: u32,
    /// How many orders the seller declined, or let expire once they were confirmed.
    pub aborts: u32,
    pub state: ListingState,
}

/// Whether a listing can sell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ListingState {
    Listed,
    Delisted,
}

/// All that a snapshot makes public.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct SnapshotInfo {
    pub from: Day,
    pub to: Day,
    pub quality: Quality,
}

/// A listing with all its grants, newest first.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ListingDetail {
    #[serde(flatten)]
    pub listing: ListingInfo,
    pub grants: Vec<GrantInfo>,
}

/// How often a running relayer gives a listing a new snapshot.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Schedule {
    pub listing: ListingId,
    pub every_days: Option<u64>,
}

impl App {
    /// Lists a snapshot of `days`, which are the twin's last year unless given. It sells answers for
    /// `price` until `budget` is spent, and only under a grant.
    pub async fn create_listing(
        &self,
        price: Amount,
        budget: Budget,
        days: Period,
    ) -> Result<ListingDetail> {
        let market = self.market().await?;
        let owner = self.owner(&market)?;
        let left = self.privacy_budget(None)?.epsilon_left;
        let id = owner.list(&self.reviewed_draft(days)?, price, budget).await?;
        if budget > left {
            self.warn(format_args!(
                "the twin's own cap stops sales after ε = {left}. `twinmarket twin budget --cap` changes it."
            ));
        }
        ListingDetail::read(&market, id).await
    }

    /// Gives a listing a new snapshot, and ends its schedule.
    pub async fn refresh_listing(&self, id: ListingId, days: Period) -> Result<ListingDetail> {
        let market = self.market().await?;
        let owner = self.owner(&market)?;
        owner.check_owns(id).await?;
        owner.refresh(id, &self.reviewed_draft(days)?).await?;
        ListingDetail::read(&market, id).await
    }

    /// What a snapshot of `days` would make public, on a new listing or on `listing`.
    pub async fn preview_snapshot(
        &self,
        listing: Option<ListingId>,
        days: Period,
    ) -> Result<SnapshotInfo> {
        let owner = self.owner(&self.market().await?)?;
        if let Some(id) = listing {
            owner.check_owns(id).await?;
        }
        Ok(self.draft(days)?.snapshot().into())
    }

    /// Has the relayer post a new snapshot `every` so many whole days, or with `None` no more.
    pub async fn schedule_listing(
        &self,
        id: ListingId,
        every: Option<Duration>,
    ) -> Result<Schedule> {
        let market = self.market().await?;
        if every.is_some() {
            self.dialog.review(SCHEDULE_NOTICE)?;
        }
        self.owner(&market)?.schedule(id, every).await?;
        Ok(Schedule { listing: id, every_days: every.map(|it| it.as_secs() / Timestamp::DAY) })
    }

    /// Withdraws a listing for good, which ends all its grants.
    pub async fn delist(&self, id: ListingId) -> Result<ListingDetail> {
        let market = self.market().await?;
        market.delist(&self.wallet()?.account, id).await?;
        ListingDetail::read(&market, id).await
    }

    /// Anyone's listing.
    pub async fn listing(&self, id: ListingId) -> Result<ListingDetail> {
        ListingDetail::read(&self.market().await?, id).await
    }

    fn draft(&self, days: Period) -> Result<Draft> {
        Ok(Draft::new(&self.timeline()?, days.from, days.to)?)
    }

    fn reviewed_draft(&self, days: Period) -> Result<Draft> {
        let draft = self.draft(days)?;
        self.dialog.review(&SnapshotInfo::from(draft.snapshot()).to_string())?;
        Ok(draft)
    }
}

impl ListingInfo {
    pub(crate) fn of(id: ListingId, listing: &Listing) -> Self {
        Self {
            listing: id,
            owner: listing.owner,
            relayer: listing.relayer,
            snapshot: listing.snapshot.into(),
            commitment: listing.snapshot.commitment,
            base_price: listing.base_price,
            price: listing.price(),
            budget: listing.budget,
            epsilon_spent: listing.spent,
            epsilon_reserved: listing.reserved,
            epsilon_left: listing.budget_left(),
            sales: listing.sales,
            aborts: listing.aborts,
            state: if listing.delisted { ListingState::Delisted } else { ListingState::Listed },
        }
    }
}

impl ListingDetail {
    async fn read(market: &Market, id: ListingId) -> Result<Self> {
        let view = market.view().await?;
        let listing = view.listing(id).await?;
        let grants = GrantInfo::all_on(&view, &listing).await?;
        Ok(Self { listing: ListingInfo::of(id, &listing), grants })
    }
}

impl SnapshotInfo {
    /// The days that it covers.
    pub fn days(&self) -> Period {
        Period { from: Some(self.from), to: Some(self.to) }
    }
}

impl From<Snapshot> for SnapshotInfo {
    fn from(snapshot: Snapshot) -> Self {
        Self { from: snapshot.range.first(), to: snapshot.range.last(), quality: snapshot.quality }
    }
}

/// The notice that its owner sees first.
impl fmt::Display for SnapshotInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { from, to, quality } = self;
        let quality = quality.score();
        write!(
            f,
            "This makes public, for good: the range {from} to {to} and a quality of {quality}."
        )
    }
}
