//! Putting a twin on the market.

use std::{fmt, time::Duration};

use anyhow::Result;
use serde::Serialize;
use twinmarket_audit::budget_left;
use twinmarket_node_client::{self as client, Market};
use twinmarket_proofs::proven_coverage;
use twinmarket_protocol::{
    Address, Amount, Budget, Coverage, Day, Listing, ListingId, Measure, MonthlyBudget, Quality,
    Scalar, Set, Snapshot, Timestamp,
};
use twinmarket_sale::Draft;

use crate::{App, Period, consent::GrantInfo, twin::MonthBudget};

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
    /// If its quality is repeated from an earlier snapshot, that one's last day.
    pub quality_date: Option<Day>,
    pub commitment: Scalar,
    pub base_price: Amount,
    /// What the next answer costs.
    pub price: Amount,
    /// The most ε that it sells: in all, or if it has `months` about each.
    pub budget: Budget,
    pub budget_per_month: Option<Budget>,
    /// What each month of the snapshot has left, if the budget is one for each.
    pub months: Vec<MonthBudget>,
    /// In all, whatever the months.
    pub epsilon_spent: Budget,
    pub epsilon_reserved: Budget,
    /// With `months`, what the best of them has.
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
    /// For some metrics, how many days have a value at the least.
    pub coverage: Coverage,
}

/// What an owner puts in a snapshot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// The twin's last year unless given.
    pub days: Period,
    /// The metrics that get a public floor of coverage.
    pub covered: Set<Measure>,
}

/// How much ε a listing sells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Allowance {
    /// So much in all.
    Lifetime(Budget),
    /// So much about each calendar month. It needs a twin whose cap is a daily one.
    PerMonth(Budget),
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
    /// Lists a snapshot. It sells answers for `price` while `budget` lasts, and only under a grant.
    pub async fn create_listing(
        &self,
        price: Amount,
        budget: Allowance,
        selection: Selection,
    ) -> Result<ListingDetail> {
        let market = self.market().await?;
        let owner = self.owner(&market)?;
        let (Allowance::Lifetime(epsilon) | Allowance::PerMonth(epsilon)) = budget;
        let draft = self.draft(&market, selection)?;
        let me = self.address()?;
        // No cap changes for a listing that would be refused.
        Listing::new(me, me, draft.snapshot(), price, epsilon).map_err(client::Error::from)?;
        if let Allowance::PerMonth(_) = budget {
            market.check_has("A budget for each month")?;
        }
        self.review(&draft)?;

        let (cap, id) = match budget {
            Allowance::Lifetime(_) => {
                (self.privacy_budget(None)?, owner.list(&draft, price, epsilon).await?)
            }
            Allowance::PerMonth(_) => {
                (self.make_cap_daily()?, owner.list_monthly(&draft, price, epsilon).await?)
            }
        };
        let left = if cap.daily.is_some() { cap.cap } else { cap.epsilon_left };
        if epsilon > left {
            self.warn(format_args!(
                "the twin's own cap stops sales after ε = {left}. `twinmarket twin budget --cap` changes it."
            ));
        }
        ListingDetail::read(&market, id).await
    }

    /// Gives a listing a new snapshot, and ends its schedule.
    pub async fn refresh_listing(
        &self,
        id: ListingId,
        selection: Selection,
    ) -> Result<ListingDetail> {
        let market = self.market().await?;
        let owner = self.owner(&market)?;
        owner.check_owns(id).await?;
        let draft = self.draft(&market, selection)?;
        self.review(&draft)?;
        owner.refresh(id, &draft).await?;
        ListingDetail::read(&market, id).await
    }

    /// What a snapshot would make public, on a new listing or on `listing`.
    pub async fn preview_snapshot(
        &self,
        listing: Option<ListingId>,
        selection: Selection,
    ) -> Result<SnapshotInfo> {
        let market = self.market().await?;
        let owner = self.owner(&market)?;
        if let Some(id) = listing {
            owner.check_owns(id).await?;
        }
        Ok(SnapshotInfo::of_draft(&self.draft(&market, selection)?))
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
        let account = self.wallet()?.account;
        self.abandon_move(&market, id)?;
        market.delist(&account, id).await?;
        ListingDetail::read(&market, id).await
    }

    /// Anyone's listing.
    pub async fn listing(&self, id: ListingId) -> Result<ListingDetail> {
        let market = self.market().await?;
        let mut detail = ListingDetail::read(&market, id).await?;
        // A node that has pruned its log can still show all the rest.
        if let Ok(state) = self.indexed(async |it| it.logged_state(&market).await).await {
            detail.listing.quality_date = state.content.quality_dates.get(&id).copied();
        }
        Ok(detail)
    }

    fn draft(&self, market: &Market, Selection { days, covered }: Selection) -> Result<Draft> {
        if !covered.is_empty() {
            market.check_has("Coverage")?;
        }
        Ok(Draft::covering(&self.timeline()?, days.from, days.to, covered)?)
    }

    fn review(&self, draft: &Draft) -> Result<()> {
        self.dialog.review(&SnapshotInfo::of_draft(draft).to_string())
    }
}

impl From<Period> for Selection {
    fn from(days: Period) -> Self {
        Self { days, covered: Set::EMPTY }
    }
}

impl ListingInfo {
    pub(crate) fn of(
        id: ListingId,
        listing: &Listing,
        coverage: Coverage,
        monthly: Option<&MonthlyBudget>,
    ) -> Self {
        let per_month = monthly.map(MonthlyBudget::per_month);
        let left_in = |month| Some(MonthBudget { month, epsilon_left: monthly?.left_in(month) });
        Self {
            listing: id,
            owner: listing.owner,
            relayer: listing.relayer,
            snapshot: SnapshotInfo { coverage, ..listing.snapshot.into() },
            quality_date: None,
            commitment: listing.snapshot.commitment,
            base_price: listing.base_price,
            price: listing.price(),
            budget: per_month.unwrap_or(listing.budget),
            budget_per_month: per_month,
            months: listing.snapshot.range.months().map_while(left_in).collect(),
            epsilon_spent: listing.spent,
            epsilon_reserved: listing.reserved,
            epsilon_left: budget_left(listing, monthly),
            sales: listing.sales,
            aborts: listing.aborts,
            state: if listing.delisted { ListingState::Delisted } else { ListingState::Listed },
        }
    }
}

impl ListingDetail {
    pub(crate) async fn read(market: &Market, id: ListingId) -> Result<Self> {
        let view = market.view().await?;
        let listing = view.listing(id).await?;
        let grants = GrantInfo::all_on(&view, &listing).await?;
        let coverage = proven_coverage(&listing.snapshot, view.coverage_claim(id).await?);
        let monthly = view.monthly_budget(id, &listing, listing.snapshot.range).await?;
        Ok(Self { listing: ListingInfo::of(id, &listing, coverage, monthly.as_ref()), grants })
    }
}

impl SnapshotInfo {
    fn of_draft(draft: &Draft) -> Self {
        Self { coverage: draft.coverage(), ..draft.snapshot().into() }
    }

    /// The days that it covers.
    pub fn days(&self) -> Period {
        Period { from: Some(self.from), to: Some(self.to) }
    }
}

impl From<Snapshot> for SnapshotInfo {
    fn from(snapshot: Snapshot) -> Self {
        let Snapshot { range, quality, .. } = snapshot;
        Self { from: range.first(), to: range.last(), quality, coverage: Coverage::NONE }
    }
}

/// The notice that its owner sees first.
impl fmt::Display for SnapshotInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { from, to, quality, coverage } = self;
        let quality = quality.score();
        write!(
            f,
            "This makes public, for good: the range {from} to {to} and a quality of {quality}."
        )?;
        if *coverage != Coverage::NONE {
            write!(f, " It also shows everyone, outside any budget, that you have {coverage}.")?;
        }
        Ok(())
    }
}
