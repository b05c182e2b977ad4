//! Fresh snapshots on a schedule that the owner has set.
//!
//! When one is posted, and which days it covers, follow from the calendar alone, so the chain does
//! not show when data arrived.

use std::{collections::BTreeMap, num::NonZeroU32};

use codec::{DecodeAll, Encode};
use twinmarket_protocol::{Day, ListingId, Snapshot, Timestamp, Window};
use twinmarket_twin::Twin;

use crate::{Draft, Error, Holdings, Relayer, watch::Offering};

const FILE: &str = "schedules";
const FORMAT_VERSION: u16 = 1;
pub(crate) const SECONDS_A_DAY: u64 = 24 * 60 * 60;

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
        schedules.remove(&(market, listing));
        schedules.extend(days.map(|days| ((market, listing), days)));
        Ok(self.0.write(FILE, FORMAT_VERSION, &schedules.encode())?)
    }

    fn schedules(&self) -> Result<Schedules, Error> {
        let Some(file) = self.0.read(FILE, FORMAT_VERSION)? else { return Ok(Schedules::new()) };
        Ok(DecodeAll::decode_all(&mut &file.bytes[..]).map_err(|_| self.0.damaged(FILE))?)
    }

    /// Whether this twin's own relayer made `snapshot` to follow the owner's `chosen` one.
    pub(crate) fn has_scheduled(
        &self,
        listing: ListingId,
        chosen: &Snapshot,
        snapshot: &Snapshot,
    ) -> Result<bool, Error> {
        let stored = self.0.read(&scheduled_file(snapshot), FORMAT_VERSION)?;
        Ok(stored.is_some_and(|file| *file.bytes == (listing, chosen, snapshot).encode()))
    }
}

fn scheduled_file(snapshot: &Snapshot) -> String {
    format!("scheduled/{}", hex::encode(snapshot.commitment.to_bytes()))
}

/// The range that is due at `now`: as many days as the owner chose, up to the last before this
/// period. It never reaches back before the owner's.
fn due(offering: &Offering, days: NonZeroU32, now: Timestamp) -> Option<Window> {
    let period = u64::from(days.get()) * SECONDS_A_DAY;
    let start = now.0 / period * period;
    let last = Day::from_number((start / SECONDS_A_DAY).try_into().ok()?)?.checked_add(-1)?;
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
            let timeline = Twin::new(self.holdings.0.clone()).timeline()?;
            let draft = Draft::new(&timeline, Some(range.first()), Some(range.last()))?;
            let (snapshot, listing) =
                (draft.snapshot(), self.market.view().await?.listing(id).await?);

            // Stored first: a snapshot that the twin does not know for its own is never served.
            self.holdings.keep(&draft)?;
            let origin = (id, offering.chosen, snapshot).encode();
            self.holdings.0.write(&scheduled_file(&snapshot), FORMAT_VERSION, &origin)?;
            self.market
                .post_snapshot(&self.holdings.relayer_key(listing.relayer)?, id, snapshot)
                .await?;
            refreshed.push(id);
        }
        Ok(refreshed)
    }
}
