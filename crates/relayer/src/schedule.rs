//! Fresh snapshots on a schedule that the owner has set.
//!
//! When one is posted, and which days it covers, follow from the calendar alone, so the chain does
//! not show when data arrived.

use std::num::NonZeroU32;

use twinmarket_protocol::{Day, ListingId, Timestamp, Window};
use twinmarket_sale::owner::watch::Offering;

use crate::{Error, Relayer};

/// The range that is due at `now`: as many days as the owner chose, up to the last before this
/// period. It never reaches back before the owner's.
fn due(offering: &Offering, days: NonZeroU32, now: Timestamp) -> Option<Window> {
    let period = u64::from(days.get()) * Timestamp::DAY;
    let start = now.0 / period * period;
    let last = Day::from_number((start / Timestamp::DAY).try_into().ok()?)?.checked_add(-1)?;
    let first = last.checked_add(1 - offering.chosen.range.day_count().cast_signed())?;
    let is_due =
        !offering.delisted && offering.posted.0 < start && last > offering.endorsed.range.last();
    is_due.then(|| Window::new(first, last))?
}

impl Relayer {
    /// Posts each snapshot that is due, and gives their listings.
    pub(crate) async fn refresh_on_schedule(
        &self,
        now: Timestamp,
    ) -> Result<Vec<ListingId>, Error> {
        let schedules = self.holdings.schedules()?;
        let mut refreshed = Vec::new();
        for (&id, offering) in &self.watch.listings {
            let days = schedules.get(&(self.market.id(), id));
            let Some(range) = days.and_then(|&days| due(offering, days, now)) else { continue };
            let snapshot =
                self.holdings.make_scheduled(&self.market, id, &offering.chosen, range)?;
            let listing = self.market.view().await?.listing(id).await?;
            self.market
                .post_snapshot(&self.holdings.relayer_key(listing.relayer)?, id, snapshot)
                .await?;
            refreshed.push(id);
        }
        Ok(refreshed)
    }
}
