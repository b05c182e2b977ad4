//! Federated training with on-chain commitments. docs/explanation/training.md gives the protocol.
//!
//! A [`Coordinator`], two [`Aggregator`]s and each [`Participant`] meet only on a [`Board`]: the
//! chain and the mailbox. Each is a [`Role`] that takes one [`Step`] at a time, and each step is safe
//! to repeat, so any of them can be killed and go on later. [`simulate`] runs them all in turn.

mod aggregator;
mod board;
mod cohort;
mod config;
mod coordinator;
mod error;
mod opt_in;
mod participant;
mod peer;
mod personal;
mod recorder;
mod records;
mod registry;
mod report;
mod roster;
mod round;
mod settings;
mod signed;
mod simulation;
mod spending;
mod step;
mod transcript;

pub use aggregator::Aggregator;
pub use board::Board;
pub use cohort::{CohortAggregator, CohortDesk, CohortStep};
pub use config::{Config, Outcome, Privacy, delta_exponent};
pub use coordinator::Coordinator;
pub use error::{Error, Fault};
pub use opt_in::{OptIn, OptIns, Source};
pub use participant::Participant;
pub use personal::{Risk, RiskModel, example_of};
pub use recorder::Recorder;
pub use records::Records;
pub use registry::{fetch_model, provable};
pub use roster::{Reason, Rejection, Roster};
pub use settings::{Settings, epsilon_after};
pub use simulation::{simulate, sized_for};
pub use step::{Role, Step};
