//! The first generation's snapshot: one hash over six metrics, which opens whole or not at all.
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
//! In a stored opening the blinding follows the noise secret, and then each metric's slots (4 bytes
//! each).

use ark_bn254::Fr;
use twinmarket_protocol::{Coded, Day, Metric, SNAPSHOT_DAYS, Window};
use zeroize::{Zeroize, Zeroizing};

use crate::{
    Error, field,
    opening::FEATURES,
    poseidon::{self, Domain},
    r1cs::{System, Wire},
    slot::{self, Slot},
};

pub(crate) const METRICS: usize = 6;
const _: () = assert!(Metric::ALL.len() == METRICS);

/// A snapshot's days, and what blinds them.
#[derive(Clone, Zeroize)]
pub(crate) struct Flat {
    /// Each metric's in turn.
    slots: Vec<Slot>,
    pub(crate) blinding: Fr,
    pub(crate) metric_hashes: [Fr; METRICS],
}

impl Flat {
    pub(crate) fn new(
        range: Window,
        value: impl Fn(Metric, Day) -> Option<i32>,
    ) -> Result<Self, Error> {
        let blinding = field::random()?;
        let mut slots = Vec::with_capacity(METRICS * SNAPSHOT_DAYS);
        for &metric in Metric::ALL {
            slots.extend(slot::row(range, |day| Slot::new(value(metric, day), metric.range())));
        }
        Ok(Self::hashed(slots, blinding))
    }

    fn hashed(slots: Vec<Slot>, blinding: Fr) -> Self {
        let (rows, _) = slots.as_chunks::<SNAPSHOT_DAYS>();
        let metric_hashes = std::array::from_fn(|metric| slot::hash(Domain::Days, &rows[metric]));
        Self { slots, blinding, metric_hashes }
    }

    pub(crate) fn commitment(&self, range: Window, features: &[Slot; FEATURES], secret: Fr) -> Fr {
        let rest = [features_hash(features), range.first().number().into(), secret, self.blinding];
        let parts = Zeroizing::new([self.metric_hashes.as_slice(), &rest].concat());
        poseidon::hash(Domain::Snapshot, &parts)
    }

    pub(crate) fn days(&self, metric: Metric) -> &[Slot] {
        &self.slots[usize::from(metric.code()) * SNAPSHOT_DAYS..][..SNAPSHOT_DAYS]
    }

    pub(crate) fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(field::to_bytes(self.blinding));
        bytes.extend(self.slots.iter().flat_map(|slot| slot.code().to_be_bytes()));
    }

    pub(crate) fn read(bytes: &mut &[u8], range: Window) -> Option<Self> {
        let blinding = field::read(bytes)?;
        let mut slots = Zeroizing::new(Vec::with_capacity(METRICS * SNAPSHOT_DAYS));
        for metric in Metric::ALL {
            slot::read_row(bytes, range, metric.range(), &mut slots)?;
        }
        Some(Self::hashed(std::mem::take(&mut *slots), blinding))
    }
}

pub(crate) fn features_hash(features: &[Slot; FEATURES]) -> Fr {
    poseidon::hash(Domain::Features, &*Zeroizing::new(features.map(|slot| slot.code().into())))
}

/// What the model's circuit leaves closed.
#[derive(Default, Zeroize)]
pub(crate) struct FlatParts {
    pub(crate) metric_hashes: [Fr; METRICS],
    pub(crate) snapshot_start: u32,
    pub(crate) blinding: Fr,
}

impl FlatParts {
    pub(crate) fn new(flat: &Flat, range: Window) -> Self {
        let Flat { metric_hashes, blinding, .. } = *flat;
        Self { metric_hashes, snapshot_start: range.first().number(), blinding }
    }

    /// The commitment to a snapshot with the codes of these features, and this noise secret.
    pub(crate) fn commit(&self, system: &mut System, features: &[Wire], secret: &Wire) -> Wire {
        let mut parts = self.metric_hashes.map(|hash| system.variable(hash)).to_vec();
        parts.extend([
            system.hash(Domain::Features, features),
            system.variable(self.snapshot_start),
            secret.clone(),
            system.variable(self.blinding),
        ]);
        system.hash(Domain::Snapshot, &parts)
    }
}
