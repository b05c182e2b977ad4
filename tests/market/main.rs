//! The compiled contracts on the real runtime, with real proofs. One program, as each links slowly.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod answers;
mod attestations;
mod audit;
mod batches;
mod budget;
mod chain;
mod cohorts;
mod consent;
mod coverage;
mod facts;
mod figures;
mod keystore;
mod known_buyers;
mod listings;
mod models;
mod money;
mod months;
mod network;
mod offers;
mod privacy_audit;
mod relayer;
mod scenarios;
mod schedules;
mod secrecy;
mod sent_keys;
mod settlement;
mod subscriptions;
mod succession;
mod support;
mod training;
mod walking_away;
