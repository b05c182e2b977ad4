//! Making a snapshot of a twin.

use twinmarket_node_client::Market;
use twinmarket_proofs::Opening;
use twinmarket_protocol::{
    Coverage, Day, Generation, Measure, Quality, SNAPSHOT_DAYS, Set, Snapshot, Window,
};
use twinmarket_twin::Timeline;

use crate::Error;

/// A snapshot that is not yet published, so that its owner can see what would be.
pub struct Draft {
    /// It is made before its market is known, so it is committed for either generation.
    first: Opening,
    second: Opening,
    quality: Quality,
}

impl Draft {
    /// A snapshot from `first` to `last`. Left out, `last` is the twin's last day and `first` is
    /// as early as fits, whenever the data starts, so that the range does not tell when it does.
    pub fn new(timeline: &Timeline, first: Option<Day>, last: Option<Day>) -> Result<Self, Error> {
        Self::covering(timeline, first, last, Set::EMPTY)
    }

    /// The same, with a public floor of coverage for each of `covered`.
    pub fn covering(
        timeline: &Timeline,
        first: Option<Day>,
        last: Option<Day>,
        covered: Set<Measure>,
    ) -> Result<Self, Error> {
        const SPAN: i32 = SNAPSHOT_DAYS as i32 - 1;
        let newest = timeline.span().ok_or(Error::EmptyTwin)?.last();
        let latest_that_fits = first.and_then(|first| first.checked_add(SPAN)).unwrap_or(Day::MAX);
        let last = last.unwrap_or(newest.min(latest_that_fits));
        let range = first.map_or_else(|| Timeline::year_to(last), |first| Window::new(first, last));
        let fits = |range: &Window| range.day_count() as usize <= SNAPSHOT_DAYS;
        let range = range.filter(fits).ok_or(Error::InvalidRange)?;

        let feature = |feature| timeline.feature(feature, range);
        let measured = |measure, day| timeline.measured(measure, day);
        Ok(Self {
            first: Opening::new(range, |metric, day| timeline.value(metric, day), feature)?,
            second: Opening::with_leaves(range, measured, feature, covered)?,
            quality: timeline.quality(range),
        })
    }

    /// The same, declaring another quality than its own.
    #[doc(hidden)]
    pub fn with_quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// All that becomes public on a market of the first generation. On any other, only the
    /// commitment differs.
    pub fn snapshot(&self) -> Snapshot {
        self.published(&self.first)
    }

    /// All that becomes public on `market`, beside [`Self::coverage`].
    pub fn snapshot_on(&self, market: &Market) -> Snapshot {
        self.published(self.opening_on(market))
    }

    /// The floors that become public.
    pub fn coverage(&self) -> Coverage {
        self.second.coverage_claim().map_or(Coverage::NONE, |claim| claim.floors)
    }

    pub(super) fn opening_on(&self, market: &Market) -> &Opening {
        if market.generation() == Generation::First { &self.first } else { &self.second }
    }

    fn published(&self, opening: &Opening) -> Snapshot {
        Snapshot { commitment: opening.commitment(), range: opening.range(), quality: self.quality }
    }
}
