//! The private side of a snapshot, its commitment and its stored form.
//!
//! # The commitment
//!
//! A *slot* is 0 where there is no value. Otherwise it is `1 + 2 × (value − lo)`, where the value
//! is clamped to its public range and `lo` is the bottom of that range. Each metric has 366 slots
//! from the snapshot's first day, which are empty past its last day. They are packed 14 to a field
//! element at 17 bits each, with the earliest lowest. Days are numbered from 1970-01-01.
//!
//! ```text
//! metric hash   = H(1; 27 packed elements)
//! features hash = H(2; 9 slots)
//! commitment    = H(3; 6 metric hashes, features hash, first day, noise secret, blinding)
//! ```
//!
//! The metrics are `steps`, `heart_rate`, `resting_heart_rate`, `sleep_minutes`, `mood` and `phq9`.
//! The features are the recent mean of each, then `age` (0 to 120), `sex` and `incident` (0 or 1).
//! The noise secret and the blinding come from the operating system. A circuit opens only the part
//! that it reads: one metric takes three permutations, and the features take two.
//!
//! # The stored opening
//!
//! It is 8,894 bytes of big-endian numbers:
//!
//! | Bytes | Field |
//! |---|---|
//! | 2 | Format version, 1 |
//! | 4 + 4 | First and last day |
//! | 32 + 32 | Noise secret and blinding |
//! | 4 × 6 × 366 | Each metric's slots in turn |
//! | 4 × 9 | The features' slots |

use std::fmt;

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Day, Feature, Metric, SNAPSHOT_DAYS, Scalar, Window};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::{
    Error,
    field::{self, take},
    poseidon::{self, Domain},
    slot::{self, SLOTS_PER_ELEMENT, Slot},
};

/// Fixed here, not counted from the protocol, because the layout must outlive any new metric.
pub(crate) const METRICS: usize = 6;
pub(crate) const FEATURES: usize = 9;
const _: () = assert!(Metric::ALL.len() == METRICS && Feature::ALL.len() == FEATURES);

const DAY_SLOTS: usize = METRICS * SNAPSHOT_DAYS;
const STORED_LEN: usize = 2 + 2 * 4 + 2 * 32 + 4 * (DAY_SLOTS + FEATURES);

/// Everything that a snapshot's commitment hides. It is wiped when dropped.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct Opening {
    #[zeroize(skip)]
    range: Window,
    /// Each metric's days in turn, then the features.
    slots: Vec<Slot>,
    pub(crate) noise_secret: Fr,
    pub(crate) blinding: Fr,
    pub(crate) metric_hashes: [Fr; METRICS],
    pub(crate) features_hash: Fr,
    pub(crate) commitment: Fr,
}

impl Opening {
    /// The version that [`Self::to_bytes`] writes.
    pub const FORMAT_VERSION: u16 = 1;

    /// Takes a snapshot of the days in `range`, with fresh secrets. Each value is clamped to its
    /// public range.
    pub fn new(
        range: Window,
        value: impl Fn(Metric, Day) -> Option<i32>,
        feature: impl Fn(Feature) -> Option<i32>,
    ) -> Result<Self, Error> {
        if range.day_count() as usize > SNAPSHOT_DAYS {
            return Err(Error::RangeTooLong);
        }
        let (noise_secret, blinding) = (field::random()?, field::random()?);
        let mut slots = Vec::with_capacity(DAY_SLOTS + FEATURES);
        for &metric in Metric::ALL {
            let values = range.days().map(|day| value(metric, day));
            let padded = values.chain(std::iter::repeat(None)).take(SNAPSHOT_DAYS);
            slots.extend(padded.map(|value| Slot::new(value, metric.range())));
        }
        slots.extend(Feature::ALL.iter().map(|&name| Slot::new(feature(name), name.range())));
        Ok(Self::commit(range, slots, noise_secret, blinding))
    }

    fn commit(range: Window, slots: Vec<Slot>, noise_secret: Fr, blinding: Fr) -> Self {
        let metric_hashes = std::array::from_fn(|metric| {
            let days = &slots[metric * SNAPSHOT_DAYS..][..SNAPSHOT_DAYS];
            let packed: Vec<_> = days.chunks(SLOTS_PER_ELEMENT).map(slot::pack).collect();
            poseidon::hash(Domain::Days, &Zeroizing::new(packed))
        });
        let features: Vec<_> = slots[DAY_SLOTS..].iter().map(|slot| slot.code().into()).collect();
        let features_hash = poseidon::hash(Domain::Features, &Zeroizing::new(features));

        let rest = [features_hash, range.first().number().into(), noise_secret, blinding];
        let parts = Zeroizing::new([metric_hashes.as_slice(), &rest].concat());
        let commitment = poseidon::hash(Domain::Snapshot, &parts);
        Self { range, slots, noise_secret, blinding, metric_hashes, features_hash, commitment }
    }

    /// The days that it covers.
    pub fn range(&self) -> Window {
        self.range
    }

    /// The blinded commitment, which is safe to publish.
    pub fn commitment(&self) -> Scalar {
        field::to_scalar(self.commitment)
    }

    /// The mean of a metric over those days of `window` that the snapshot has a value for.
    pub fn mean(&self, metric: Metric, window: Window) -> Option<f64> {
        let (mut sum, mut count) = (0, 0);
        for (day, slot) in self.range.days().zip(self.days(metric)) {
            if (window.first()..=window.last()).contains(&day) {
                (sum, count) = (sum + slot.offset(), count + slot.presence());
            }
        }
        let lowest = f64::from(*metric.range().start());
        (count > 0).then(|| lowest + f64::from(sum) / f64::from(count))
    }

    /// On how many days a snapshot of `value` would differ from this one in `metric`.
    pub fn days_unlike(&self, metric: Metric, value: impl Fn(Day) -> Option<i32>) -> usize {
        let others = self.range.days().map(|day| Slot::new(value(day), metric.range()));
        others.zip(self.days(metric)).filter(|(other, own)| other.code() != own.code()).count()
    }

    /// Whether a snapshot would store `value` for `feature` as this one does.
    pub fn has_feature(&self, feature: Feature, value: Option<i32>) -> bool {
        let own = self.features()[usize::from(feature.code())];
        own.code() == Slot::new(value, feature.range()).code()
    }

    /// All of a metric's slots, from the first day of the range.
    pub(crate) fn days(&self, metric: Metric) -> &[Slot] {
        &self.slots[usize::from(metric.code()) * SNAPSHOT_DAYS..][..SNAPSHOT_DAYS]
    }

    /// The features' slots, in order of code.
    pub(crate) fn features(&self) -> [Slot; FEATURES] {
        std::array::from_fn(|index| self.slots[DAY_SLOTS + index])
    }

    /// The stored form, whose length says nothing of the contents. It is not encrypted.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let mut bytes = Zeroizing::new(Vec::with_capacity(STORED_LEN));
        bytes.extend(Self::FORMAT_VERSION.to_be_bytes());
        bytes.extend(self.range.first().number().to_be_bytes());
        bytes.extend(self.range.last().number().to_be_bytes());
        bytes.extend(field::to_bytes(self.noise_secret));
        bytes.extend(field::to_bytes(self.blinding));
        bytes.extend(self.slots.iter().flat_map(|slot| slot.code().to_be_bytes()));
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        field::expect_version(&mut bytes, Self::FORMAT_VERSION, "snapshot")?;
        Self::read(bytes).ok_or(Error::Malformed("snapshot"))
    }

    fn read(mut bytes: &[u8]) -> Option<Self> {
        let mut day = || Day::from_number(u32::from_be_bytes(take(&mut bytes)?));
        let range = Window::new(day()?, day()?)?;
        let day_count = Some(range.day_count() as usize).filter(|days| *days <= SNAPSHOT_DAYS)?;
        let (noise_secret, blinding) = (field::read(&mut bytes)?, field::read(&mut bytes)?);

        let mut slot = |range| Slot::from_code(u32::from_be_bytes(take(&mut bytes)?), range);
        let mut slots = Zeroizing::new(Vec::with_capacity(DAY_SLOTS + FEATURES));
        for metric in Metric::ALL {
            for index in 0..SNAPSHOT_DAYS {
                let fits = |slot: &Slot| index < day_count || slot.presence() == 0;
                slots.push(slot(metric.range()).filter(fits)?);
            }
        }
        for feature in Feature::ALL {
            slots.push(slot(feature.range())?);
        }
        let slots = bytes.is_empty().then(|| std::mem::take(&mut *slots))?;
        Some(Self::commit(range, slots, noise_secret, blinding))
    }
}

impl fmt::Debug for Opening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opening").field("range", &self.range).finish_non_exhaustive()
    }
}
