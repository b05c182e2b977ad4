//! Both sides of a sale.
//!
//! An [`Owner`] lists a twin, a [`Relayer`] serves its orders, and a [`Buyer`] makes and collects
//! them. Each step is safe to repeat, so any of the three can stop at any moment and go on later
//! from what the chain shows. docs/protocol.md gives the steps and the reasons for their order.
//! A [`Receipt`] shows a finished sale to a third party.

mod answer;
mod backup;
mod buyer;
mod case;
mod charge;
mod cohort_buyer;
mod cohort_member;
mod deployment;
mod disclosure;
mod envelope;
mod error;
mod health;
mod holdings;
mod owner;
mod prover;
mod quote;
mod receipt;
mod relayer;
mod resend;
mod sale;
mod schedule;
mod serve;
mod service;
mod settle;
mod subscription;
mod watch;

pub use answer::Answer;
pub use backup::Backup;
pub use buyer::{Buyer, Purchase};
pub use cohort_buyer::CohortPurchase;
pub use cohort_member::Membership;
pub use deployment::{Deployment, deploy};
pub use disclosure::Disclosure;
pub use error::Error;
pub use holdings::{Draft, Holdings};
pub use owner::Owner;
pub use quote::{Ask, Question, Quote};
pub use receipt::{Receipt, ReceiptFault};
pub use relayer::{Relayer, Report, Step, Warning};
pub use sale::Sale;
pub use serve::pay_refund;
pub use service::Service;
pub use subscription::Progress;
