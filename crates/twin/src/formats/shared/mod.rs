//! Pieces that several readers of apps' exports use.

pub(super) mod clock;
pub(super) mod json;
pub(super) mod totals;
pub(super) mod units;
