//! The market's rules: one function for each call that changes anything.
//!
//! The contract runs them on its storage, and an auditor runs them again on the log. Each reads in
//! paragraphs: checks, state, event. The checks themselves are methods of the records, which a
//! client calls to learn what the contract would say.
//!
//! A refused call reverts, so a rule may refuse at any point without undoing what it has written.
#![deny(clippy::arithmetic_side_effects)]

mod books;
mod cohorts;
mod consent;
mod listings;
mod money;
pub(crate) mod months;
mod moving;
mod orders;
mod settlement;
mod subscriptions;
mod vouching;

pub use books::{Books, Counter};
pub use cohorts::{act_in, ask_table, offer_cohort, take_seat};
pub use consent::{approve, give_consent, revoke};
pub use listings::{create_listing, delist, post_snapshot, publish_coverage, replace_relayer};
pub use money::withdraw;
pub use months::make_monthly;
pub use moving::{carry_over, move_listing};
pub use orders::{cancel, confirm, decline, expire, offer};
pub use settlement::{check_settlement, settle};
pub use subscriptions::{end_subscription, renew, subscribe};
pub use vouching::{attest, name_buyer};
