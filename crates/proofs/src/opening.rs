//! The private side of a snapshot, and its stored form.
//!
//! Each generation of market has its own commitment: `leaves.rs` has today's, and `first/flat.rs`
//! the earlier one. A stored opening is big-endian numbers, and its length says nothing of its
//! contents:
//!
//! | Bytes | Field |
//! |---|---|
//! | 2 | Format version, which is the generation: 1 or 2 |
//! | 4 + 4 | First and last day, counted from 1970-01-01 |
//! | 32 | Noise secret |
//! | | The days and their blindings, as that generation has them |
//! | 4 × 9 | The features' slots |

use std::{fmt, ops::RangeInclusive};

use ark_bn254::Fr;
use twinmarket_protocol::{
    Coded, Coverage, CoverageClaim, Day, Feature, Figure, Generation, Measure, Metric,
    SNAPSHOT_DAYS, Scalar, Set, Window,
};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::{
    Error,
    field::{self, take},
    first::Flat,
    leaves::{self, LEAVES, Leaves, NO_DAYS},
    slot::Slot,
};

/// Fixed here, not counted from the protocol, because the circuits must outlive any new feature.
pub(crate) const FEATURES: usize = 9;
const _: () = assert!(Feature::ALL.len() == FEATURES);

/// More than any stored opening, as a buffer that grew would leave copies behind.
const STORED_ROOM: usize = 128 + LEAVES * (32 + 4 * SNAPSHOT_DAYS);

/// Everything that a snapshot's commitment hides. It is wiped when dropped.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct Opening {
    #[zeroize(skip)]
    range: Window,
    pub(crate) layout: Layout,
    /// In order of code.
    pub(crate) features: [Slot; FEATURES],
    pub(crate) noise_secret: Fr,
    pub(crate) commitment: Fr,
}

#[derive(Clone, Zeroize)]
#[expect(clippy::large_enum_variant, reason = "there are never many openings")]
pub(crate) enum Layout {
    Flat(Flat),
    Leaves(Leaves),
}

impl Opening {
    /// The version that [`Self::to_bytes`] writes for the first generation.
    pub const FORMAT_VERSION: u16 = 1;

    /// Takes a snapshot of the days in `range` for a market of the first generation, with fresh
    /// secrets. Each value is clamped to its public range.
    pub fn new(
        range: Window,
        value: impl Fn(Metric, Day) -> Option<i32>,
        feature: impl Fn(Feature) -> Option<i32>,
    ) -> Result<Self, Error> {
        Self::fresh(range, Layout::Flat(Flat::new(range, value)?), feature)
    }

    /// The same for a market of the second generation. It commits to the highest floor of coverage
    /// that each of the measures in `covered` meets.
    pub fn with_leaves(
        range: Window,
        value: impl Fn(Measure, Day) -> Option<i32>,
        feature: impl Fn(Feature) -> Option<i32>,
        covered: Set<Measure>,
    ) -> Result<Self, Error> {
        Self::fresh(range, Layout::Leaves(Leaves::new(range, value, covered.iter())?), feature)
    }

    fn fresh(
        range: Window,
        layout: Layout,
        feature: impl Fn(Feature) -> Option<i32>,
    ) -> Result<Self, Error> {
        let slot = |code: usize| Slot::new(feature(Feature::ALL[code]), Feature::ALL[code].range());
        let opening = Self::commit(range, layout, std::array::from_fn(slot), field::random()?);
        if range.day_count() as usize > SNAPSHOT_DAYS {
            Err(Error::RangeTooLong)
        } else {
            Ok(opening)
        }
    }

    fn commit(range: Window, layout: Layout, features: [Slot; FEATURES], noise_secret: Fr) -> Self {
        let commitment = match &layout {
            Layout::Flat(flat) => flat.commitment(range, &features, noise_secret),
            Layout::Leaves(it) => {
                leaves::commitment(it.tree(&features, noise_secret).root(), it.coverage, range)
            }
        };
        Self { range, layout, features, noise_secret, commitment }
    }

    /// The days that it covers.
    pub fn range(&self) -> Window {
        self.range
    }

    /// The blinded commitment, which is safe to publish.
    pub fn commitment(&self) -> Scalar {
        field::to_scalar(self.commitment)
    }

    /// The generation of market whose circuits can open it.
    pub fn generation(&self) -> Generation {
        match self.layout {
            Layout::Flat(_) => Generation::First,
            Layout::Leaves(_) => Generation::Second,
        }
    }

    /// What shows anyone its floors of coverage, if it has any.
    pub fn coverage_claim(&self) -> Option<CoverageClaim> {
        let leaves = self.leaves().ok().filter(|leaves| leaves.coverage != Coverage::NONE)?;
        let root = field::to_scalar(leaves.tree(&self.features, self.noise_secret).root());
        Some(CoverageClaim { floors: leaves.coverage, root })
    }

    /// The mean of a metric over those days of `window` that the snapshot has a value for.
    pub fn mean(&self, metric: Metric, window: Window) -> Option<f64> {
        self.mean_of(metric.into(), window)
    }

    /// The same for any measure.
    pub fn mean_of(&self, measure: Measure, window: Window) -> Option<f64> {
        let (mut sum, mut count) = (0, 0);
        for slot in self.days_in(measure, window) {
            (sum, count) = (sum + slot.offset(), count + slot.presence());
        }
        let lowest = f64::from(*self.values_of(measure).start());
        let sum = f64::from(sum) + lowest * f64::from(count);
        (count > 0).then(|| sum / f64::from(count))
    }

    /// A feature as the snapshot holds it.
    pub fn feature(&self, feature: Feature) -> Option<i32> {
        let slot = self.features[usize::from(feature.code())];
        (slot.presence() == 1).then(|| feature.range().start() + slot.offset().cast_signed())
    }

    /// On how many days a snapshot of `value` would differ from this one in `metric`.
    pub fn days_unlike(&self, metric: Metric, value: impl Fn(Day) -> Option<i32>) -> usize {
        let slot = |day| match self.layout {
            Layout::Flat(_) => Slot::new(value(day), metric.range()),
            Layout::Leaves(_) => leaves::level(metric.into(), value(day)),
        };
        let pairs = self.range.days().map(slot).zip(self.days_in(metric.into(), self.range));
        pairs.filter(|(other, own)| other.code() != own.code()).count()
    }

    /// Whether a snapshot would store `value` for `feature` as this one does.
    pub fn has_feature(&self, feature: Feature, value: Option<i32>) -> bool {
        let own = self.features[usize::from(feature.code())];
        own.code() == Slot::new(value, feature.range()).code()
    }

    pub(crate) fn leaves(&self) -> Result<&Leaves, Error> {
        match &self.layout {
            Layout::Leaves(leaves) => Ok(leaves),
            Layout::Flat(_) => Err(Error::WrongGeneration),
        }
    }

    /// A measure's slots on those days of `window` that are in the range.
    pub(crate) fn days_in(&self, measure: Measure, window: Window) -> &[Slot] {
        let row = match &self.layout {
            Layout::Flat(flat) => measure.metric().map_or(NO_DAYS, |metric| flat.days(metric)),
            Layout::Leaves(leaves) => leaves.days(measure),
        };
        let Some(window) = window.overlap(self.range) else { return &[] };
        let skipped = window.first().number() - self.range.first().number();
        &row[skipped as usize..][..window.day_count() as usize]
    }

    /// What a measure's slots count from and to.
    pub(crate) fn values_of(&self, measure: Measure) -> RangeInclusive<i32> {
        match self.layout {
            Layout::Flat(_) => measure.range(),
            Layout::Leaves(_) => Figure::VALUES,
        }
    }

    /// The stored form, whose length says nothing of the contents. It is not encrypted.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let mut bytes = Zeroizing::new(Vec::with_capacity(STORED_ROOM));
        bytes.extend(field::version_of(self.generation()).to_be_bytes());
        write_range(self.range, &mut bytes);
        bytes.extend(field::to_bytes(self.noise_secret));
        match &self.layout {
            Layout::Flat(flat) => flat.write(&mut bytes),
            Layout::Leaves(leaves) => leaves.write(&mut bytes),
        }
        bytes.extend(self.features.iter().flat_map(|slot| slot.code().to_be_bytes()));
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        let generation = field::take_generation(&mut bytes, "snapshot")?;
        Self::read(bytes, generation).ok_or(Error::Malformed("snapshot"))
    }

    fn read(mut bytes: &[u8], generation: Generation) -> Option<Self> {
        let range = read_range(&mut bytes)?;
        let noise_secret = field::read(&mut bytes)?;
        let layout = match generation {
            Generation::First => Layout::Flat(Flat::read(&mut bytes, range)?),
            _ => Layout::Leaves(Leaves::read(&mut bytes, range)?),
        };
        let layout = Zeroizing::new(layout);
        let mut features = Zeroizing::new([Slot::EMPTY; FEATURES]);
        for (slot, feature) in features.iter_mut().zip(Feature::ALL) {
            *slot = Slot::read(&mut bytes, feature.range())?;
        }
        bytes.is_empty().then(|| Self::commit(range, (*layout).clone(), *features, noise_secret))
    }
}

pub(crate) fn write_range(range: Window, bytes: &mut Vec<u8>) {
    bytes.extend([range.first(), range.last()].iter().flat_map(|day| day.number().to_be_bytes()));
}

pub(crate) fn read_range(bytes: &mut &[u8]) -> Option<Window> {
    let mut day = || Day::from_number(u32::from_be_bytes(take(bytes)?));
    Window::new(day()?, day()?).filter(|range| range.day_count() as usize <= SNAPSHOT_DAYS)
}

impl fmt::Debug for Opening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opening").field("range", &self.range).finish_non_exhaustive()
    }
}
