//! One day's value, or one model feature, as a snapshot holds it.

use std::ops::RangeInclusive;

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use twinmarket_protocol::{Day, SNAPSHOT_DAYS, Window};
use zeroize::{Zeroize, Zeroizing};

use crate::{
    field::take,
    poseidon::{self, Domain},
};

/// The width of a slot: a presence bit and 16 bits of value.
pub(crate) const SLOT_BITS: usize = 17;
/// As many slots as fit in a field element.
pub(crate) const SLOTS_PER_ELEMENT: usize = 14;

/// 0 if there is no value, and otherwise `1 + 2 × (value − the bottom of its range)`.
#[derive(Clone, Copy, Default, Zeroize)]
pub(crate) struct Slot(u32);

impl Slot {
    pub(crate) const EMPTY: Self = Self(0);

    /// Holds `value`, clamped to `range`.
    pub(crate) fn new(value: Option<i32>, range: RangeInclusive<i32>) -> Self {
        let (low, high) = range.into_inner();
        Self(value.map_or(0, |value| 1 + 2 * value.clamp(low, high).abs_diff(low)))
    }

    /// Takes a stored slot off the front, if [`Self::new`] could have made it.
    pub(crate) fn read(bytes: &mut &[u8], range: RangeInclusive<i32>) -> Option<Self> {
        let slot = Self(u32::from_be_bytes(take(bytes)?));
        (slot.offset() <= slot.presence() * span(range)).then_some(slot)
    }

    pub(crate) fn code(self) -> u32 {
        self.0
    }

    /// 1 if there is a value, else 0. It is a number so that callers multiply and do not branch.
    pub(crate) fn presence(self) -> u32 {
        self.0 & 1
    }

    /// How far the value is above the bottom of its range; 0 if there is none.
    pub(crate) fn offset(self) -> u32 {
        self.0 >> 1
    }
}

/// The largest offset in `range`.
pub(crate) fn span(range: RangeInclusive<i32>) -> u32 {
    range.end().abs_diff(*range.start())
}

/// A snapshot's slots for one metric: one for each day of `range`, and then empty ones.
pub(crate) fn row(range: Window, slot: impl Fn(Day) -> Slot) -> impl Iterator<Item = Slot> {
    range.days().map(slot).chain(std::iter::repeat(Slot::EMPTY)).take(SNAPSHOT_DAYS)
}

/// Takes one metric's stored slots off the front, if each is within `values`, and empty past `range`.
pub(crate) fn read_row(
    bytes: &mut &[u8],
    range: Window,
    values: RangeInclusive<i32>,
    row: &mut Vec<Slot>,
) -> Option<()> {
    for index in 0..SNAPSHOT_DAYS as u32 {
        let fits = |slot: &Slot| index < range.day_count() || slot.presence() == 0;
        row.push(Slot::read(bytes, values.clone()).filter(fits)?);
    }
    Some(())
}

/// The hash of one metric's slots.
pub(crate) fn hash(domain: Domain, row: &[Slot]) -> Fr {
    let packed: Vec<_> = row.chunks(SLOTS_PER_ELEMENT).map(pack).collect();
    poseidon::hash(domain, &Zeroizing::new(packed))
}

/// Up to [`SLOTS_PER_ELEMENT`] slots as one element, the first in the lowest bits.
fn pack(slots: &[Slot]) -> Fr {
    let shift = Fr::from(1u32 << SLOT_BITS);
    slots.iter().rev().fold(Fr::ZERO, |packed, slot| packed * shift + Fr::from(slot.0))
}

#[cfg(test)]
mod tests {
    use twinmarket_protocol::{Coded, Feature, Figure, Measure};

    use super::*;

    #[test]
    fn every_public_range_fits_a_slot() {
        for measure in Measure::ALL {
            let (low, high) = measure.range().into_inner();
            assert!(Figure::VALUES.contains(&low) && Figure::VALUES.contains(&high));
        }
        let metrics = Measure::ALL.iter().map(|measure| measure.range()).chain([Figure::VALUES]);
        for range in metrics.chain(Feature::ALL.iter().map(|feature| feature.range())) {
            assert!(Slot::new(Some(i32::MAX), range).code() < 1 << SLOT_BITS);
        }
    }
}
