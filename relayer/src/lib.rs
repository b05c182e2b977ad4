//! Both sides of a sale, the mailbox between them, and the twin's privacy ledger.
//!
//! An [`Owner`] lists a twin, a [`Relayer`] serves its orders, and a [`Buyer`] makes and collects
//! them. Each step is safe to repeat, so any of the three can stop at any moment and go on later
//! from what the chain shows. docs/protocol.md gives the steps and the reasons for their order.

mod backup;
mod buyer;
mod deployment;
mod envelope;
mod error;
mod holdings;
mod ledger;
mod mailbox;
mod owner;
mod quote;
mod relayer;
mod serve;
mod watch;

pub use backup::Backup;
pub use buyer::{Buyer, Purchase};
pub use deployment::deploy;
pub use error::Error;
pub use holdings::{Draft, Holdings};
pub use ledger::{Ledger, Spending};
pub use mailbox::Mailbox;
pub use owner::Owner;
pub use quote::{Ask, Quote};
pub use relayer::{Relayer, Report, Step};
