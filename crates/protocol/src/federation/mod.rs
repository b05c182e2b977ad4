//! The `federation` contract's records and rules.
//!
//! Every change is a [`Change`] applied to [`Books`]. The contract applies it to its storage, and
//! participants and auditors apply the log to books of their own.

mod change;
mod member;
mod plan;
mod round;
mod rules;

use codec::{Decode, Encode};

pub use self::{
    change::{Action, Change},
    member::Member,
    plan::{Federation, Guarantee, Plan},
    round::{Round, RoundState, Tally},
    rules::Books,
};
use crate::LogHead;

/// What the contract holds apart from its federations and models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Totals {
    /// How many federations there have been.
    pub federations: u64,
    /// How many models are registered.
    pub models: u32,
    /// The end of the log.
    pub log: LogHead,
}
