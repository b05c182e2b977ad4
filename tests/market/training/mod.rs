//! Federated training: the compiled contract, real shares, and parties that restart at every step.

mod audit;
mod contract;
mod forger;
mod participants;
mod recorded;
mod reports;
mod rollbacks;
mod rounds;
mod twins;

use twinmarket_federation::{Error, Fault, Role, Step as Did};
use twinmarket_protocol::federation::{Action, Plan, RoundState, Tally};

use crate::support::*;

const ID: FederationId = Consortium::ID;
