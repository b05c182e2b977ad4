//! A chain through a Substrate node's JSON-RPC, with subxt.

mod block;
mod node;
mod revive;
mod socket;
mod submit;
mod transactions;

pub(crate) use self::{block::Block, node::Node, socket::Socket};
