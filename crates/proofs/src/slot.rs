//! One day's value, or one model feature, as a snapshot holds it.

use std::ops::RangeInclusive;

use ark_bn254::Fr;
use ark_ff::AdditiveGroup;
use zeroize::Zeroize;

/// The width of a slot: a presence bit and 16 bits of value.
pub(crate) const SLOT_BITS: usize = 17;
/// As many slots as fit in a field element.
pub(crate) const SLOTS_PER_ELEMENT: usize = 14;

/// 0 if there is no value, and otherwise `1 + 2 × (value − the bottom of its range)`.
#[derive(Clone, Copy, Zeroize)]
pub(crate) struct Slot(u32);

impl Slot {
    /// Holds `value`, clamped to `range`.
    pub(crate) fn new(value: Option<i32>, range: RangeInclusive<i32>) -> Self {
        let (low, high) = range.into_inner();
        Self(value.map_or(0, |value| 1 + 2 * value.clamp(low, high).abs_diff(low)))
    }

    /// The slot with this code, if [`Self::new`] could have made it.
    pub(crate) fn from_code(code: u32, range: RangeInclusive<i32>) -> Option<Self> {
        let slot = Self(code);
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

/// Up to [`SLOTS_PER_ELEMENT`] slots as one element, the first in the lowest bits.
pub(crate) fn pack(slots: &[Slot]) -> Fr {
    let shift = Fr::from(1u32 << SLOT_BITS);
    slots.iter().rev().fold(Fr::ZERO, |packed, slot| packed * shift + Fr::from(slot.0))
}

#[cfg(test)]
mod tests {
    use twinmarket_protocol::{Coded, Feature, Metric};

    use super::*;

    #[test]
    fn every_public_range_fits_a_slot() {
        let metrics = Metric::ALL.iter().map(|metric| metric.range());
        for range in metrics.chain(Feature::ALL.iter().map(|feature| feature.range())) {
            assert!(Slot::new(Some(i32::MAX), range).code() < 1 << SLOT_BITS);
        }
    }
}
