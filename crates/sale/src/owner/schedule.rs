//! The owner's schedules for fresh snapshots, and the snapshots made on them. The relayer posts those.

use std::{collections::BTreeMap, num::NonZeroU32};

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_node_client::Market;
use twinmarket_protocol::{ListingId, Snapshot, Window};
use twinmarket_twin::Twin;

use crate::{Draft, Error, Holdings};

pub(super) const FILE: &str = "schedules";
const FORMAT_VERSION: u16 = 1;

/// The days between two snapshots, by market and listing.
type Schedules = BTreeMap<([u8; 32], ListingId), NonZeroU32>;

impl Holdings {
    pub(super) fn set_schedule(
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

    #[doc(hidden)]
    pub fn schedules(&self) -> Result<Schedules, Error> {
        Ok(self.0.decoded(FILE, FORMAT_VERSION)?.unwrap_or_default())
    }

    /// The snapshot of `range` that this twin's relayer has made to follow the owner's `chosen` one.
    pub(super) fn scheduled(
        &self,
        listing: ListingId,
        chosen: &Snapshot,
        range: Window,
    ) -> Result<Option<Snapshot>, Error> {
        Ok(self.0.decoded(&scheduled_file(listing, chosen, range), FORMAT_VERSION)?)
    }

    /// It is made once, so a post that is repeated posts the same. And it is stored before it is
    /// posted, since one that the twin does not know for its own is never served.
    ///
    /// It repeats the quality of `chosen` and has no coverage. The owner has seen neither for these
    /// days, and fresh ones would show, outside ε, when a device was worn.
    #[doc(hidden)]
    pub fn make_scheduled(
        &self,
        market: &Market,
        listing: ListingId,
        chosen: &Snapshot,
        range: Window,
    ) -> Result<Snapshot, Error> {
        // Release 0.1.0 may have left one with a fresh score.
        let made = self.scheduled(listing, chosen, range)?;
        if let Some(snapshot) = made.filter(|it| it.quality == chosen.quality) {
            return Ok(snapshot);
        }
        let timeline = Twin::new(self.0.clone()).timeline()?;
        let draft = Draft::new(&timeline, Some(range.first()), Some(range.last()))?
            .with_quality(chosen.quality);
        self.keep(&draft, market)?;
        let snapshot = draft.snapshot_on(market);
        self.0.write(
            &scheduled_file(listing, chosen, range),
            FORMAT_VERSION,
            &snapshot.encode(),
        )?;
        Ok(snapshot)
    }
}

fn scheduled_file(listing: ListingId, chosen: &Snapshot, range: Window) -> String {
    format!("scheduled/{}", hex::encode(keccak256((listing, chosen, range).encode())))
}
