//! Some of a snapshot's leaves laid open, for an attester, with the others left blinded.
//!
//! Its bytes are big-endian: the first and last day (4 each), the coverage (16), the secret leaf
//! (32) and the set of open measures (4). Then for each of the 32 measures comes its leaf (32) or, if
//! it is open, its blinding (32), its recent mean (4) and its slots (4 each).

use ark_bn254::Fr;
use twinmarket_protocol::{
    Coded, Coverage, Day, Feature, Figure, Measure, SNAPSHOT_DAYS, Scalar, Set, Window,
};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::{
    Error, Opening,
    field::{self, take},
    leaves::{self, LEAVES, Tree},
    opening::{read_range, write_range},
    poseidon::Domain,
    slot::{self, Slot},
};

/// Enough of a snapshot to check some measures against its commitment. It has no other measure, no
/// fact about the person, and not the secret behind the noise.
pub struct Excerpt {
    range: Window,
    coverage: Coverage,
    tree: Tree,
    /// In order of code.
    open: Vec<(Measure, OpenLeaf)>,
}

#[derive(Zeroize, ZeroizeOnDrop)]
struct OpenLeaf {
    blinding: Fr,
    mean: Slot,
    days: Vec<Slot>,
}

impl Opening {
    /// Lays `measures` open. A snapshot of the first generation opens only whole.
    pub fn excerpt(&self, measures: Set<Measure>) -> Result<Excerpt, Error> {
        let leaves = self.leaves()?;
        let open = |measure: Measure| {
            let index = usize::from(measure.code());
            let (blinding, mean) =
                (leaves.blindings[index], leaves::mean_at(&self.features, index));
            (measure, OpenLeaf { blinding, mean, days: leaves.days(measure).to_vec() })
        };
        Ok(Excerpt {
            range: self.range(),
            coverage: leaves.coverage,
            tree: leaves.tree(&self.features, self.noise_secret),
            open: measures.iter().map(open).collect(),
        })
    }
}

impl Excerpt {
    /// The days that the snapshot covers.
    pub fn range(&self) -> Window {
        self.range
    }

    /// The measures that are open.
    pub fn measures(&self) -> Set<Measure> {
        self.open.iter().map(|(measure, _)| *measure).collect()
    }

    /// The commitment that it leads to.
    pub fn commitment(&self) -> Scalar {
        field::to_scalar(leaves::commitment(self.tree.root(), self.coverage, self.range))
    }

    /// On how many days a snapshot of `value` would differ in `measure`: all, if that is not open.
    pub fn days_unlike(&self, measure: Measure, value: impl Fn(Day) -> Option<i32>) -> usize {
        let Some(leaf) = self.leaf(measure) else { return self.range.day_count() as usize };
        let others = self.range.days().map(|day| leaves::level(measure, value(day)));
        others.zip(&leaf.days).filter(|(other, own)| other.code() != own.code()).count()
    }

    /// Whether `feature` is an open measure's recent mean, and a snapshot would store `value` so.
    pub fn has_feature(&self, feature: Feature, value: Option<i32>) -> bool {
        let leaf = feature.metric().and_then(|metric| self.leaf(metric.into()));
        leaf.is_some_and(|leaf| leaf.mean.code() == Slot::new(value, feature.range()).code())
    }

    fn leaf(&self, measure: Measure) -> Option<&OpenLeaf> {
        self.open.iter().find(|(open, _)| *open == measure).map(|(_, leaf)| leaf)
    }

    /// Its bytes, which are not encrypted.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let room = 64 + 32 * LEAVES + self.open.len() * 4 * (1 + SNAPSHOT_DAYS);
        let mut bytes = Zeroizing::new(Vec::with_capacity(room));
        write_range(self.range, &mut bytes);
        bytes.extend(self.coverage.bits().to_be_bytes());
        bytes.extend(field::to_bytes(self.tree.secret_leaf));
        bytes.extend(self.measures().bits().to_be_bytes());
        for (measure, hash) in every_measure().zip(self.tree.leaves) {
            let open = self.leaf(measure);
            bytes.extend(field::to_bytes(open.map_or(hash, |leaf| leaf.blinding)));
            let slots =
                open.into_iter().flat_map(|leaf| [&leaf.mean].into_iter().chain(&leaf.days));
            bytes.extend(slots.flat_map(|slot| slot.code().to_be_bytes()));
        }
        bytes
    }

    /// Reads what [`Self::to_bytes`] wrote. An open leaf is hashed afresh.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(bytes).ok_or(Error::Malformed("excerpt"))
    }

    fn read(mut bytes: &[u8]) -> Option<Self> {
        let range = read_range(&mut bytes)?;
        let coverage = Coverage::from_bits(u128::from_be_bytes(take(&mut bytes)?));
        let mut tree = Tree { secret_leaf: field::read(&mut bytes)?, ..Tree::default() };
        let measures = Set::from_bits(u32::from_be_bytes(take(&mut bytes)?))?;
        let mut open = Vec::with_capacity(LEAVES);
        for (measure, hash) in every_measure().zip(&mut tree.leaves) {
            *hash = field::read(&mut bytes)?;
            if measures.contains(measure) {
                let mean = Slot::read(&mut bytes, Figure::VALUES)?;
                let days = Vec::with_capacity(SNAPSHOT_DAYS);
                let mut leaf = OpenLeaf { blinding: *hash, mean, days };
                slot::read_row(&mut bytes, range, Figure::VALUES, &mut leaf.days)?;
                *hash = leaves::leaf(slot::hash(Domain::Levels, &leaf.days), mean, leaf.blinding);
                open.push((measure, leaf));
            }
        }
        bytes.is_empty().then_some(Self { range, coverage, tree, open })
    }
}

fn every_measure() -> impl Iterator<Item = Measure> {
    (0..LEAVES as u8).filter_map(Measure::from_code)
}
