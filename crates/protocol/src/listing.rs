//! A twin on offer, and what it costs.

use codec::{Decode, Encode};

use crate::{Address, Amount, Budget, GrantId, Refusal, Scalar, Window, refusal::require};

/// The most days that one snapshot holds.
pub const SNAPSHOT_DAYS: usize = 366;

/// How complete a snapshot is, as its owner declares it: 0 to 100 in steps of 5. The steps are
/// coarse because the score is public and outside the privacy budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
#[cfg_attr(feature = "text", derive(serde::Serialize))]
pub struct Quality(u8);

impl Quality {
    /// This score, if it is a valid one.
    pub fn new(score: u8) -> Option<Self> {
        (score <= 100 && score.is_multiple_of(5)).then_some(Self(score))
    }

    /// The highest valid score that is not above `points`.
    pub fn rounded_down(points: u8) -> Self {
        Self(points.min(100) / 5 * 5)
    }

    /// The score.
    pub fn score(self) -> u8 {
        self.0
    }
}

/// What is public about a snapshot of a twin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Snapshot {
    /// A blinded commitment to its contents.
    pub commitment: Scalar,
    /// The days it covers, at most [`SNAPSHOT_DAYS`].
    pub range: Window,
    /// How complete it is.
    pub quality: Quality,
}

impl Snapshot {
    /// Checks that the range fits the circuit.
    pub fn validate(&self) -> Result<(), Refusal> {
        require(self.range.day_count() as usize <= SNAPSHOT_DAYS, Refusal::InvalidSnapshot)
    }
}

/// What a listing takes along when it moves to a market's successor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct History {
    /// The ε that was spent or reserved.
    pub spent: Budget,
    /// Settled orders.
    pub sales: u32,
    /// Orders that the seller declined, or let expire once confirmed.
    pub aborts: u32,
}

/// A twin that answers questions for a price.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Listing {
    /// Who consents and is paid.
    pub owner: Address,
    /// The delegated key that serves orders.
    pub relayer: Address,
    /// The snapshot that new offers are made against.
    pub snapshot: Snapshot,
    /// The price before the quality and demand surcharges.
    pub base_price: Amount,
    /// The most ε that this listing will ever sell.
    pub budget: Budget,
    /// The ε of settled orders.
    pub spent: Budget,
    /// The ε of confirmed orders that are still open.
    pub reserved: Budget,
    /// Settled orders.
    pub sales: u32,
    /// Orders that the seller declined, or let expire once confirmed.
    pub aborts: u32,
    /// Whether the owner has withdrawn it for good.
    pub delisted: bool,
    /// The newest grant. Each grant names the one before it.
    pub latest_grant: Option<GrantId>,
}

impl Listing {
    /// The highest base price: 10^12 tokens. With [`Self::MAX_BUDGET`], which bounds the number of
    /// sales, it keeps the price rule inside 128 bits.
    pub const MAX_BASE_PRICE: Amount = Amount(Amount::TOKEN.0 * 1_000_000_000_000);
    /// The largest budget: ε = 10,000.
    pub const MAX_BUDGET: Budget = Budget(1_000_000);

    /// A listing with no history, if its terms are valid.
    pub fn new(
        owner: Address,
        relayer: Address,
        snapshot: Snapshot,
        base_price: Amount,
        budget: Budget,
    ) -> Result<Self, Refusal> {
        snapshot.validate()?;
        require(relayer != Address::ZERO, Refusal::InvalidRelayer)?;
        require(base_price > Amount::ZERO, Refusal::InvalidPrice)?;
        require(base_price <= Self::MAX_BASE_PRICE, Refusal::InvalidPrice)?;
        Self::check_budget(budget)?;
        Ok(Self {
            owner,
            relayer,
            snapshot,
            base_price,
            budget,
            spent: Budget::ZERO,
            reserved: Budget::ZERO,
            sales: 0,
            aborts: 0,
            delisted: false,
            latest_grant: None,
        })
    }

    /// What an offer must pay now, rounded down: the base price, 20% more when quality is above 80,
    /// then 10% of that for each full five earlier sales.
    pub fn price(&self) -> Amount {
        let quality_tenths: u128 = if self.snapshot.quality.0 > 80 { 12 } else { 10 };
        let demand_tenths = 10 + u128::from(self.sales / 5);
        Amount(self.base_price.0.saturating_mul(quality_tenths * demand_tenths) / 100)
    }

    /// The ε that is neither spent nor reserved.
    pub fn budget_left(&self) -> Budget {
        self.budget.minus(self.spent).minus(self.reserved)
    }

    /// Whether its budget can be one for each month. Such a listing has the largest budget for
    /// life, so a call need not look any further for the others.
    pub fn may_be_monthly(&self) -> bool {
        self.budget == Self::MAX_BUDGET
    }

    /// What it would take along if it moved now.
    pub fn history(&self) -> History {
        History { spent: self.spent.plus(self.reserved), sales: self.sales, aborts: self.aborts }
    }

    /// Checks that a budget, for life or for a month, is within the limits.
    pub fn check_budget(budget: Budget) -> Result<(), Refusal> {
        let limits = crate::Epsilon::MIN.into()..=Self::MAX_BUDGET;
        require(limits.contains(&budget), Refusal::InvalidBudget)
    }

    /// Whether `account` may serve this listing's orders.
    pub fn is_seller(&self, account: Address) -> bool {
        account == self.owner || account == self.relayer
    }
}
