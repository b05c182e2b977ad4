//! The owner's agent, which answers and settles the orders on their listings.
//!
//! A [`Relayer`] works in passes, and a [`Service`] repeats the passes of many. Each step is safe to
//! repeat, so a relayer can stop at any moment and go on later from what the chain shows.
//! docs/explanation/sale.md gives the steps and the reasons for their order.
//!
//! To follow one sale in the source, read `order.rs`, which checks, answers and proves an order, and
//! then `settlement.rs`, which charges the ledger and publishes the key.
//!
//! The other parties are in [`twinmarket_sale`], whose names are exported here too.
//!
//! A settlement is dry-run, and then sent with weight to spare and a worst-case deposit. Up to 32
//! keys whose proofs are ready within 30 seconds are checked, charged and sent together in one
//! batch. Any that the batch leaves unsettled are then sent singly. Other transactions take
//! consecutive nonces, and can share a block. The relayer's key is of the owner's kind, Substrate
//! or Ethereum.

mod cohort;
mod order;
mod pass;
mod prover;
mod queue;
mod report;
mod resend;
mod schedule;
mod service;
mod settlement;

pub use cohort::Membership;
pub use pass::Relayer;
pub use report::{Report, Step, Warning};
pub use service::Service;
pub use twinmarket_sale::{
    Answer, Ask, Backup, Buyer, CohortPurchase, Deployment, Disclosure, Draft, Error, Holdings,
    Owner, Progress, Purchase, Question, Quote, Receipt, ReceiptFault, Sale, deploy, pay_refund,
};
