//! Money.

use codec::{Decode, Encode};

/// An amount of the chain's token with 18 decimals, which is how a contract sees it whatever the
/// chain's own precision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Amount(pub u128);

impl Amount {
    /// No money.
    pub const ZERO: Self = Self(0);
    /// One whole token.
    pub const TOKEN: Self = Self(1_000_000_000_000_000_000);

    /// Splits a settled price into the owner's share and the operator's 2%, rounded down in the
    /// owner's favour. The two add up to the price exactly.
    pub fn split_fee_down(self) -> (Self, Self) {
        let fee = self.0 / 50;
        (Self(self.0 - fee), Self(fee))
    }

    /// The sum, or `None` if it does not fit.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.checked_add(other.0).map(Self)
    }

    /// The difference, or `None` if `other` is larger.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.0.checked_sub(other.0).map(Self)
    }
}
