//! Fresh snapshots on a schedule that the owner has set.
//!
//! When one is posted, and which days it covers, follow from the calendar alone, so the chain does
//! not show when data arrived.

use std::{collections::BTreeMap, num::NonZeroU32};

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_protocol::{Day, ListingId, Snapshot, Timestamp, Window};
use twinmarket_twin::Twin;

use crate::{Draft, Error, Holdings, Relayer, watch::Offering};

pub(crate) const FILE: &str = "schedules";
const FORMAT_VERSION: u16 = 1;

/// The days between two snapshots, by market and listing.
type Schedules = BTreeMap<([u8; 32], ListingId), NonZeroU32>;

impl Holdings {
    pub(crate) fn set_schedule(
        &self,
        market: [u8; 32],
        listing: ListingId,
        days: Option<NonZeroU32>,
    ) -> Result<(), Error> {
        let _lock = self.0.lock(FILE)?;
        let mut schedules = self.schedules()?;
        if schedules.remove(&(market, listing)).is_none() && days.is_none() {
            return Ok(());
        }
        schedules.extend(days.map(|days| ((market, listing), days)));
        Ok(self.0.write(FILE, FORMAT_VERSION, &schedules.encode())?)
    }

    fn schedules(&self) -> Result<Schedules, Error> {
        Ok(self.0.decoded(FILE, FORMAT_VERSION)?.unwrap_or_default())
    }

    /// The snapshot of `range` that this twin's relayer has made to follow the owner's `chosen` one.
    pub(crate) fn scheduled(
        &self,
        listing: ListingId,
        chosen: &Snapshot,
        range: Window,
    ) -> Result<Option<Snapshot>, Error> {
        Ok(self.0.decoded(&scheduled_file(listing, chosen, range), FORMAT_VERSION)?)
    }

    /// It is made once, so a post that is repeated posts the same. And it is stored before it is
    /// posted, since one that the twin does not know for its own is never served.
    fn make_scheduled(
        &self,
        listing: ListingId,
        chosen: &Snapshot,
        range: Window,
    ) -> Result<Snapshot, Error> {
        if let Some(snapshot) = self.scheduled(listing, chosen, range)? {
            return Ok(snapshot);
        }
        let timeline = Twin::new(self.0.clone()).timeline()?;
        let draft = Draft::new(&timeline, Some(range.first()), Some(range.last()))?;
        self.keep(&draft)?;
        self.0.write(
            &scheduled_file(listing, chosen, range),
            FORMAT_VERSION,
            &draft.snapshot().encode(),
        )?;
        Ok(draft.snapshot())
    }
}

fn scheduled_file(listing: ListingId, chosen: &Snapshot, range: Window) -> String {
    format!("scheduled/{}", hex::encode(keccak256((listing, chosen, range).encode())))
}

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
        let (schedules, mut refreshed) = (self.holdings.schedules()?, Vec::new());
        for (&id, offering) in &self.watch.listings {
            let days = schedules.get(&(self.market.id(), id));
            let Some(range) = days.and_then(|&days| due(offering, days, now)) else { continue };
            let snapshot = self.holdings.make_scheduled(id, &offering.chosen, range)?;
            let listing = self.market.view().await?.listing(id).await?;
            self.market
                .post_snapshot(&self.holdings.relayer_key(listing.relayer)?, id, snapshot)
                .await?;
            refreshed.push(id);
        }
        Ok(refreshed)
    }
}
