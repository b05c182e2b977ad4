//! Checks a market from its log alone, trusting nobody's summary.
//!
//! [`Evidence::gather`] reads the log and the contract's state at one block, and
//! [`Evidence::verify`] replays the one and compares it with the other. [`TrainingEvidence`] does
//! the same for the federation contract, and recomputes every model. [`records`] and
//! [`training_records`] give the logs in a form to search, print and [`export`], and an [`Index`]
//! saves reading them twice. [`Access`] is what they show about one owner, and a [`Search`] finds
//! listings in the [`State`] that they lead to.

mod access;
mod catalog;
mod cohorts;
mod evidence;
pub mod export;
mod index;
mod predecessor;
mod record;
mod replay;
mod report;
mod state;
mod step;
mod training;
mod training_record;

pub use access::{Access, Contribution, Enrolment, Request};
pub use catalog::{Item, Search, SortKey, budget_left};
pub use evidence::Evidence;
pub use index::{Index, IndexWarning, Reading};
pub use predecessor::Predecessor;
pub use record::{Filter, Record, records};
pub use report::{Finding, Report};
pub use state::State;
pub use training::TrainingEvidence;
pub use training_record::{TrainingRecord, training_records};
