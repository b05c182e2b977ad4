//! Types and rules that twinmarket's contracts and their clients share.
//!
//! Everything here is `no_std` and knows nothing of ink! or of a chain, so the same rules run in the
//! contract, in its clients and in the auditor. `src/market/` has one function for each of the
//! market's calls.
#![no_std]

extern crate alloc;

#[cfg(feature = "abi")]
pub mod abi;
mod amount;
mod attestation;
mod claim;
mod coded;
pub mod cohort;
mod coverage;
mod day;
mod epsilon;
pub mod federation;
mod figure;
mod grant;
mod ids;
mod listing;
mod log;
#[doc(hidden)]
pub mod market;
mod measure;
mod metric;
mod model;
mod month;
mod monthly;
mod name;
mod order;
mod pieces;
mod query;
mod refusal;
mod settlement;
mod statement;
mod status;
mod subscription;
#[cfg(feature = "text")]
mod text;

pub use amount::Amount;
pub use attestation::Attestation;
pub use claim::{Circuit, Claim, Generation, OrderClaim};
pub use coded::{Coded, Set};
pub use coverage::{Coverage, CoverageClaim};
pub use day::{Day, Timestamp, Window};
pub use epsilon::{Budget, Epsilon};
pub use figure::{Clamp, Figure, Rule, Tier, Tiers};
pub use grant::{Condition, Grant, Purpose, Terms};
pub use ids::{
    Address, CohortId, FederationId, GrantId, ListingId, ModelId, OrderId, SubscriptionId,
};
pub use listing::{History, Listing, Quality, SNAPSHOT_DAYS, Snapshot};
pub use log::{Entry, Event, LogHead};
pub use measure::Measure;
pub use metric::{Feature, Metric};
pub use model::{Band, Detail, ModelQuery, ModelTerms, RegisteredModel};
pub use month::Month;
pub use monthly::{MonthlyBudget, YearOfUse};
pub use name::{Asker, Name};
pub use order::{Offer, Order, OrderState, RefundReason};
pub use pieces::{FigureRequest, FigureStatement};
#[doc(hidden)]
pub use pieces::{Pieces, Shape};
pub use query::{Aggregate, Query, QueryKind, Statistic};
pub use refusal::{Refusal, require};
pub use settlement::Settlement;
pub use statement::{
    ModelRequest, ModelStatement, PUBLIC_INPUTS, Proof, Request, Scalar, Statement, VerifyingKey,
};
pub use status::{KeyHashes, Status};
pub use subscription::{Period, Subscription};
#[cfg(feature = "text")]
pub use text::ParseError;
