//! A chain through Ethereum JSON-RPC, with alloy.

mod block;
mod facts;
mod failure;
mod gateway;
mod nonces;
mod submit;
mod transaction;
mod transport;

pub(crate) use self::{block::Block, gateway::Gateway, transaction::sign};
