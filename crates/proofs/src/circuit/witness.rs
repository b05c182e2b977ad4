//! What the prover claims. The circuit trusts none of it.

use ark_bn254::Fr;
use twinmarket_privacy::{SIGNED_COINS, THRESHOLDS};
use twinmarket_protocol::{Coded, Coverage, SNAPSHOT_DAYS, Scalar};
use zeroize::{Zeroize, ZeroizeOnDrop};

use crate::{
    LockedAnswer, Opening,
    answer::Asked,
    leaves::{self, GROUP, Leaves, NEAR},
    slot::Slot,
};

#[derive(Zeroize, ZeroizeOnDrop)]
pub(crate) struct Witness {
    pub(super) request: RequestParts,
    /// The slots of the measure asked, and the rest of its leaf.
    pub(super) days: Vec<DayParts>,
    pub(super) mean: Fr,
    pub(super) leaf_blinding: Fr,
    pub(super) near: [Fr; NEAR],
    /// The leaves of the group that is hashed.
    pub(super) group: [Fr; GROUP],
    pub(super) other_group: Fr,
    pub(super) noise_secret: Fr,
    /// Age, sex and incident.
    pub(super) facts: [Fr; 3],
    pub(super) coverage: u128,
    pub(super) day_count: u32,
    pub(super) thresholds: [u64; THRESHOLDS],
    pub(super) coins: [u64; SIGNED_COINS],
    pub(super) digits: [bool; SIGNED_COINS + 2],
    pub(super) answer_blinding: Fr,
}

#[derive(Default, Zeroize)]
pub(super) struct RequestParts {
    pub(super) nonce: u64,
    pub(super) cuts: [u64; 3],
    pub(super) amounts: [u64; 3],
    pub(super) snapshot_start: u64,
    pub(super) first: u64,
    pub(super) last: u64,
    pub(super) measure: u64,
    pub(super) shape: u64,
}

#[derive(Clone, Default, Zeroize)]
pub(super) struct DayParts {
    pub(super) pieces: [Fr; 4],
    pub(super) level: Fr,
}

impl Witness {
    /// The honest witness for `locked`, the answer that the opening with these leaves gives.
    pub(crate) fn new(
        opening: &Opening,
        leaves: &Leaves,
        asked: &Asked,
        locked: &LockedAnswer,
    ) -> Self {
        let measure = asked.figure.measure();
        let leaf = usize::from(measure.code());
        let tree = leaves.tree(&opening.features, opening.noise_secret);
        let hashed = usize::from(leaf >= NEAR + GROUP);
        let coins = opening.coins(asked);
        let day = |slot: &Slot| DayParts::new(*slot, asked.pieces.cuts);
        Self {
            request: RequestParts::of(asked.request),
            days: leaves.days(measure).iter().map(day).collect(),
            mean: leaves::mean_at(&opening.features, leaf).code().into(),
            leaf_blinding: leaves.blindings[leaf],
            near: std::array::from_fn(|index| tree.leaves[index]),
            group: std::array::from_fn(|index| tree.leaves[NEAR + hashed * GROUP + index]),
            other_group: tree.groups()[1 - hashed],
            noise_secret: opening.noise_secret,
            facts: std::array::from_fn(|index| opening.features[NEAR + index].code().into()),
            coverage: leaves.coverage.bits(),
            day_count: opening.range().day_count(),
            thresholds: *asked.table.thresholds(),
            coins: *coins,
            digits: asked.table.signed_digits(&coins),
            answer_blinding: locked.blinding,
        }
    }

    /// All zeros, for the setup, which reads only the constraints.
    pub(crate) fn blank() -> Self {
        Self {
            request: RequestParts::default(),
            days: vec![DayParts::default(); SNAPSHOT_DAYS],
            mean: Fr::default(),
            leaf_blinding: Fr::default(),
            near: Default::default(),
            group: Default::default(),
            other_group: Fr::default(),
            noise_secret: Fr::default(),
            facts: Default::default(),
            coverage: 0,
            day_count: 0,
            thresholds: [0; _],
            coins: [0; _],
            digits: [false; _],
            answer_blinding: Fr::default(),
        }
    }

    pub(super) fn floor_code(&self, leaf: usize) -> u128 {
        (self.coverage >> (leaf * Coverage::BITS)) % (1 << Coverage::BITS)
    }
}

impl RequestParts {
    /// Cuts the public input up as a figure's, whichever kind it is.
    pub(super) fn of(request: Scalar) -> Self {
        let mut bytes = request.to_bytes().into_iter().skip(1);
        let mut next = |length| {
            bytes.by_ref().take(length).fold(0, |number, byte| number << 8 | u64::from(byte))
        };
        Self {
            nonce: next(8),
            cuts: [next(2), next(2), next(2)],
            amounts: [next(2), next(2), next(2)],
            snapshot_start: next(3),
            first: next(3),
            last: next(3),
            measure: next(1),
            shape: next(1),
        }
    }
}

impl DayParts {
    pub(super) fn new(slot: Slot, cuts: [u16; 3]) -> Self {
        let piece: usize = cuts.iter().map(|&cut| usize::from(slot.offset() >= cut.into())).sum();
        let is_in = |index| Fr::from(slot.presence() * u32::from(index == piece));
        Self { pieces: std::array::from_fn(is_in), level: slot.offset().into() }
    }
}
