//! Federated training with on-chain commitments. docs/explanation/training.md gives the protocol.
//!
//! A [`Coordinator`], two [`Aggregator`]s and each [`Participant`] meet only on a [`Board`]: the
//! chain and the mailbox. Each is a [`Role`] that takes one [`Step`] at a time, and each step is safe
//! to repeat, so any of them can be killed and go on later. [`simulate`] runs them all in turn.
//!
//! # Messages
//!
//! Everything is SCALE-encoded but the settings, which are JSON. Hashes are Keccak-256, and a label
//! is its ASCII bytes.
//!
//! ```text
//! context   hash("twinmarket round", contract id, federation, round, plan, keys, model in, deadline)
//! binding   ("twinmarket report", context, sender's address)     Prio3's context, and HPKE's
//! signed    (1, context, public key, signature, body)
//!           over ("twinmarket training", 1, kind, context, hash(body));
//!           kind is 0 for a report, 1 for checks
//! report    body = (nonce, [first's sealed share, second's sealed share])
//! checks    body = sealed {sender: (hash of the report's body, verifier)}
//! list      (1, [(public key, hash of body, signature)], [recorded hash], [rejection])
//! leaf      sender's address ‖ hash of body, in order of address
//! share     (1, salt, noised aggregate share)
//! ```
//!
//! Prio3's verify key is HKDF-SHA256 of the aggregators' X25519 exchange and the context, so it is
//! fixed before any report is made. [`Reason`] lists why a report can be rejected.
//!
//! When it starts, an aggregator puts back any transcript that the mailbox has lost. It deletes its
//! key when it sees that the federation has ended.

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
mod prediction;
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
pub use prediction::Prediction;
pub use recorder::Recorder;
pub use records::Records;
pub use registry::{fetch_model, provable};
pub use roster::{Reason, Rejection, Roster};
pub use settings::{Settings, epsilon_after};
pub use simulation::{simulate, sized_for};
pub use step::{Role, Step};
