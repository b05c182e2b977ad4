//! Privacy loss, counted exactly in hundredths.

use codec::{Decode, Encode};

/// The privacy loss ε of one answer: 0.05 to 8, in steps of 0.01.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Epsilon(u16);

impl Epsilon {
    /// 0.05.
    pub const MIN: Self = Self(5);
    /// 1.
    pub const ONE: Self = Self(100);
    /// 8.
    pub const MAX: Self = Self(800);

    /// This many hundredths, if that is in range.
    pub fn from_hundredths(hundredths: u16) -> Option<Self> {
        (Self::MIN.0..=Self::MAX.0).contains(&hundredths).then_some(Self(hundredths))
    }

    /// The value in hundredths.
    pub fn hundredths(self) -> u16 {
        self.0
    }
}

/// A total of ε over many answers, in hundredths: a limit, or how much of one is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Budget(pub u32);

impl Budget {
    /// No privacy loss.
    pub const ZERO: Self = Self(0);

    /// The total with `other` added. It saturates, which can only overstate a loss.
    pub fn plus(self, other: impl Into<Self>) -> Self {
        Self(self.0.saturating_add(other.into().0))
    }

    /// What is left once `other` is taken away, never below zero.
    pub fn minus(self, other: impl Into<Self>) -> Self {
        Self(self.0.saturating_sub(other.into().0))
    }
}

impl From<Epsilon> for Budget {
    fn from(epsilon: Epsilon) -> Self {
        Self(epsilon.0.into())
    }
}
