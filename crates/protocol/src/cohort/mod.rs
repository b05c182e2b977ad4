//! Cohort purchases: one noisy total over many owners, summed by two aggregators.
//!
//! [`Action::apply`] holds the rules that both generations of market have, and `market/cohorts.rs`
//! adds seats, tables and months. The contract and the auditor both run them. No action touches
//! more than one member.

mod offer;
mod records;
mod roll;
mod rules;
mod table;
mod tree;

pub use offer::{Offer, Question, Summary};
pub use records::{Cohort, Member, MemberState, State, Tally};
pub use roll::Roll;
pub(crate) use rules::sellers_consent;
pub use rules::{Action, Books};
pub use table::{Column, Table};
pub use tree::{Path, Tree, leaf};
