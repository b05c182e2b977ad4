//! What each party to a sale does, apart from the relayer, which is a crate of its own.
//!
//! An [`operator`] deploys a market. An [`owner`] lists a twin on it, and an [`attester`] may vouch
//! for the listing. A [`buyer`] makes an offer, confirms the locked answer that the owner's relayer
//! sends, and reads it once it is paid for. A [`receipt`] shows that sale to a third party.
//!
//! Each step is safe to repeat, so any party can stop at any moment and go on later from what the
//! chain shows. docs/explanation/sale.md gives the steps and the reasons for their order.

pub mod attester;
pub mod buyer;
#[doc(hidden)]
pub mod envelope;
mod error;
pub mod operator;
pub mod owner;
pub mod receipt;

pub use attester::Disclosure;
pub use buyer::{Answer, Ask, Buyer, CohortPurchase, Outlook, Progress, Purchase, Question, Quote};
pub use error::Error;
#[doc(hidden)]
pub use error::blocking;
pub use operator::{Deployment, deploy, launch};
pub use owner::{Backup, Draft, Holdings, Owner, pay_refund};
pub use receipt::{Receipt, ReceiptFault, Sale};
