//! Making a snapshot of a twin.

use twinmarket_proofs::Opening;
use twinmarket_protocol::{Day, SNAPSHOT_DAYS, Snapshot, Window};
use twinmarket_twin::Timeline;

use crate::Error;

/// A snapshot that is not yet published, so that its owner can see what would be.
pub struct Draft {
    pub(super) opening: Opening,
    snapshot: Snapshot,
}

impl Draft {
    /// A snapshot from `first` to `last`. Left out, `last` is the twin's last day and `first` is
    /// as early as fits, whenever the data starts, so that the range does not tell when it does.
    pub fn new(timeline: &Timeline, first: Option<Day>, last: Option<Day>) -> Result<Self, Error> {
        const SPAN: i32 = SNAPSHOT_DAYS as i32 - 1;
        let newest = timeline.span().ok_or(Error::EmptyTwin)?.last();
        let latest_that_fits = first.and_then(|first| first.checked_add(SPAN)).unwrap_or(Day::MAX);
        let last = last.unwrap_or(newest.min(latest_that_fits));
        let range = first.map_or_else(|| Timeline::year_to(last), |first| Window::new(first, last));
        let fits = |range: &Window| range.day_count() as usize <= SNAPSHOT_DAYS;
        let range = range.filter(fits).ok_or(Error::InvalidRange)?;

        let opening = Opening::new(
            range,
            |metric, day| timeline.value(metric, day),
            |feature| timeline.feature(feature, range),
        )?;
        let quality = timeline.quality(range);
        Ok(Self {
            snapshot: Snapshot { commitment: opening.commitment(), range, quality },
            opening,
        })
    }

    /// All that becomes public.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot
    }
}
