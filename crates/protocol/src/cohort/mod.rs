//! Cohort purchases: one noisy total over many owners, summed by two aggregators.
//!
//! [`Action::apply`] holds every rule, and the contract and the auditor both run it. No action
//! touches more than one member.

mod offer;
mod records;
mod rules;
mod tree;

pub use offer::{Offer, Question, Summary};
pub use records::{Cohort, Member, MemberState, State, Tally};
pub use rules::{Action, Books};
pub use tree::{Path, Tree, leaf};
