//! The second generation's snapshot: a leaf for each of 32 measures, which opens by itself.
//!
//! A *slot* is 0 where there is no value, and otherwise `1 + 2 × level`. The level is the value,
//! clamped to its measure's range, plus 16,384. Each measure has 366 slots from the snapshot's first
//! day, which are empty past its last. They are packed 14 to a field element at 17 bits each, with
//! the earliest lowest.
//!
//! ```text
//! days hash   = H(15; 27 packed elements)
//! leaf        = H(16; days hash, recent mean, blinding)
//! group       = H(17; 13 leaves)
//! secret leaf = H(18; noise secret, age, sex, incident)
//! root        = H(19; the first 6 leaves, 2 groups of the others, secret leaf)
//! commitment  = H(20; root, coverage, first day, number of days)
//! ```
//!
//! - Each leaf has a blinding of its own, even when it is empty, so it shows nothing until opened.
//! - The recent mean, age, sex and incident are features' slots, counted from the bottom of the
//!   feature's range. A measure that no model reads has 0 for its mean.
//! - The first six leaves are next to the root because the model's circuit opens them all.
//! - No range is committed. A rule covers every level, and holds each day to the buyer's bounds.
//!
//! In a stored opening these follow the noise secret: the coverage (16 bytes), the 32 blindings, the
//! number of measures that its writer knew (1), and their slots (4 bytes each).

use ark_bn254::Fr;
use twinmarket_protocol::{
    Coded, Coverage, CoverageClaim, Day, Figure, Measure, Metric, SNAPSHOT_DAYS, Snapshot, Window,
};
use zeroize::{Zeroize, Zeroizing};

use crate::{
    Error,
    field::{self, take},
    opening::FEATURES,
    poseidon::{self, Domain},
    slot::{self, Slot},
};

pub(crate) const LEAVES: usize = Measure::ROOM;
/// The leaves that have a recent mean, whose features have the same codes.
pub(crate) const NEAR: usize = 6;
pub(crate) const GROUP: usize = 13;
const _: () = assert!(NEAR == Metric::ALL.len() && NEAR + 2 * GROUP == LEAVES);

pub(crate) const NO_DAYS: &[Slot] = &[Slot::EMPTY; SNAPSHOT_DAYS];

/// A snapshot's days, and what blinds them.
#[derive(Clone, Zeroize)]
pub(crate) struct Leaves {
    /// Each known measure's in turn.
    slots: Vec<Slot>,
    #[zeroize(skip)]
    pub(crate) coverage: Coverage,
    pub(crate) blindings: [Fr; LEAVES],
    pub(crate) days_hashes: [Fr; LEAVES],
}

impl Leaves {
    /// `covered` says which measures get a floor.
    pub(crate) fn new(
        range: Window,
        value: impl Fn(Measure, Day) -> Option<i32>,
        covered: impl Iterator<Item = Measure>,
    ) -> Result<Self, Error> {
        let mut blindings = Zeroizing::new([Fr::default(); LEAVES]);
        for blinding in blindings.iter_mut() {
            *blinding = field::random()?;
        }
        let mut slots = Vec::with_capacity(Measure::ALL.len() * SNAPSHOT_DAYS);
        for &measure in Measure::ALL {
            slots.extend(slot::row(range, |day| level(measure, value(measure, day))));
        }
        let mut leaves = Self::hashed(slots, Coverage::NONE, *blindings);
        for measure in covered {
            leaves.coverage = leaves.coverage.with(measure, leaves.days_with(measure));
        }
        Ok(leaves)
    }

    fn hashed(slots: Vec<Slot>, coverage: Coverage, blindings: [Fr; LEAVES]) -> Self {
        let mut days_hashes = [slot::hash(Domain::Levels, NO_DAYS); LEAVES];
        for (hash, row) in days_hashes.iter_mut().zip(slots.chunks(SNAPSHOT_DAYS)) {
            *hash = slot::hash(Domain::Levels, row);
        }
        Self { slots, coverage, blindings, days_hashes }
    }

    pub(crate) fn days(&self, measure: Measure) -> &[Slot] {
        self.slots.chunks(SNAPSHOT_DAYS).nth(measure.code().into()).unwrap_or(NO_DAYS)
    }

    fn days_with(&self, measure: Measure) -> u32 {
        self.days(measure).iter().map(|slot| slot.presence()).sum()
    }

    /// Every leaf, and the secret one.
    pub(crate) fn tree(&self, features: &[Slot; FEATURES], noise_secret: Fr) -> Tree {
        let leaves = std::array::from_fn(|index| {
            leaf(self.days_hashes[index], mean_at(features, index), self.blindings[index])
        });
        let facts = features[NEAR..].iter().map(|slot| Fr::from(slot.code()));
        let secrets = Zeroizing::new([noise_secret].into_iter().chain(facts).collect::<Vec<_>>());
        Tree { leaves, secret_leaf: poseidon::hash(Domain::SecretLeaf, &secrets) }
    }

    pub(crate) fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.coverage.bits().to_be_bytes());
        bytes.extend(self.blindings.iter().flat_map(|blinding| field::to_bytes(*blinding)));
        bytes.push((self.slots.len() / SNAPSHOT_DAYS) as u8);
        bytes.extend(self.slots.iter().flat_map(|slot| slot.code().to_be_bytes()));
    }

    pub(crate) fn read(bytes: &mut &[u8], range: Window) -> Option<Self> {
        let coverage = Coverage::from_bits(u128::from_be_bytes(take(bytes)?));
        let mut blindings = Zeroizing::new([Fr::default(); LEAVES]);
        for blinding in blindings.iter_mut() {
            *blinding = field::read(bytes)?;
        }
        let rows = take(bytes).map(|[rows]| usize::from(rows)).filter(|rows| *rows <= LEAVES)?;
        let mut slots = Zeroizing::new(Vec::with_capacity(rows * SNAPSHOT_DAYS));
        for _ in 0..rows {
            slot::read_row(bytes, range, Figure::VALUES, &mut slots)?;
        }
        let leaves = Self::hashed(std::mem::take(&mut *slots), coverage, *blindings);
        let are_met = coverage.floors().all(|(measure, floor)| leaves.days_with(measure) >= floor);
        are_met.then_some(leaves)
    }
}

/// The blinded leaves, which are safe to show.
#[derive(Clone, Copy, Default, Zeroize)]
pub(crate) struct Tree {
    pub(crate) leaves: [Fr; LEAVES],
    pub(crate) secret_leaf: Fr,
}

impl Tree {
    pub(crate) fn groups(&self) -> [Fr; 2] {
        [NEAR, NEAR + GROUP]
            .map(|first| poseidon::hash(Domain::Group, &self.leaves[first..][..GROUP]))
    }

    pub(crate) fn root(&self) -> Fr {
        let parts = [&self.leaves[..NEAR], &self.groups(), &[self.secret_leaf]].concat();
        poseidon::hash(Domain::Root, &parts)
    }
}

/// A day's value as a slot.
pub(crate) fn level(measure: Measure, value: Option<i32>) -> Slot {
    let (low, high) = measure.range().into_inner();
    Slot::new(value.map(|value| value.clamp(low, high)), Figure::VALUES)
}

/// The recent mean in a leaf.
pub(crate) fn mean_at(features: &[Slot; FEATURES], leaf: usize) -> Slot {
    features[..NEAR].get(leaf).copied().unwrap_or(Slot::EMPTY)
}

pub(crate) fn leaf(days_hash: Fr, mean: Slot, blinding: Fr) -> Fr {
    poseidon::hash(Domain::Leaf, &*Zeroizing::new([days_hash, mean.code().into(), blinding]))
}

pub(crate) fn commitment(root: Fr, coverage: Coverage, range: Window) -> Fr {
    let [first, days] = [range.first().number(), range.day_count()].map(Fr::from);
    poseidon::hash(Domain::Commitment, &[root, coverage.bits().into(), first, days])
}

/// The floors of `claim` if they are the ones that `snapshot` commits to, and otherwise none.
pub fn proven_coverage(snapshot: &Snapshot, claim: Option<CoverageClaim>) -> Coverage {
    let opens = |claim: &CoverageClaim| {
        let hash = commitment(field::from_scalar(claim.root), claim.floors, snapshot.range);
        field::to_scalar(hash) == snapshot.commitment
    };
    claim.filter(opens).map_or(Coverage::NONE, |claim| claim.floors)
}
