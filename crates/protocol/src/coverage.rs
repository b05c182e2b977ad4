//! Floors that an owner can publish with a snapshot: "at least 180 days have steps".

use codec::{Decode, Encode};

use crate::{Coded, Measure, Refusal, Scalar, Snapshot, refusal::require};

/// For each of some measures, how many of a snapshot's days have a value, at the least.
///
/// It is outside the privacy budget, so it is coarse. Each measure has four bits, from the lowest:
/// 0 if it has no floor, and otherwise 1 + floor / 30.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Coverage(u128);

impl Coverage {
    /// No floor for any measure.
    pub const NONE: Self = Self(0);
    /// Every floor is a multiple of this many days.
    pub const STEP: u32 = 30;
    /// The bits of one measure.
    #[doc(hidden)]
    pub const BITS: usize = 4;
    const MASK: u128 = (1 << Self::BITS) - 1;

    /// The same with the highest floor for `measure` that `days` with a value meet.
    pub fn with(self, measure: Measure, days: u32) -> Self {
        let code = u128::from(1 + days / Self::STEP).min(Self::MASK);
        Self(self.0 & !(Self::MASK << Self::shift(measure)) | code << Self::shift(measure))
    }

    /// A measure's floor, if it has one.
    pub fn floor(self, measure: Measure) -> Option<u32> {
        let code = (self.0 >> Self::shift(measure) & Self::MASK) as u32;
        code.checked_sub(1).map(|steps| steps * Self::STEP)
    }

    /// Each measure that has a floor, with that floor.
    pub fn floors(self) -> impl Iterator<Item = (Measure, u32)> {
        let measures = (0..Measure::ROOM as u8).filter_map(Measure::from_code);
        measures.filter_map(move |measure| Some((measure, self.floor(measure)?)))
    }

    /// The floors as the contract stores them.
    pub fn bits(self) -> u128 {
        self.0
    }

    /// The floors with these bits.
    pub fn from_bits(bits: u128) -> Self {
        Self(bits)
    }

    fn shift(measure: Measure) -> usize {
        usize::from(measure.code()) * Self::BITS
    }
}

/// The outermost layer of a snapshot's commitment, laid open.
///
/// The commitment is a hash of these two and the range, and every proof about a measure's days
/// shows that its floor is met. The contract cannot afford that hash, so a reader must check it:
/// floors that fail it are another snapshot's, or made up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct CoverageClaim {
    /// The floors.
    pub floors: Coverage,
    /// The blinded hash of everything else.
    pub root: Scalar,
}

impl CoverageClaim {
    /// Checks that it has a floor, and that the snapshot has days enough for each.
    pub(crate) fn validate(&self, snapshot: &Snapshot) -> Result<(), Refusal> {
        let fits = self.floors.floors().all(|(_, floor)| floor <= snapshot.range.day_count());
        require(fits && self.floors != Coverage::NONE, Refusal::InvalidCoverage)
    }
}
