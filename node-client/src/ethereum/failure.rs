//! An endpoint's errors, as the client's own.

use alloy_transport::{RpcError, TransportError};

use crate::{Error, call::reverted};

pub(super) fn failed(error: TransportError) -> Error {
    match error {
        RpcError::ErrorResp(reply) => Error::chain(reply.message),
        RpcError::Transport(cause) => Error::Chain(cause.to_string()),
        _ => Error::unreadable("Ethereum JSON-RPC reply"),
    }
}

/// As [`failed`], for a dry run, which the contract or the pallet can also turn down.
pub(super) fn turned_down(error: TransportError) -> Error {
    /// The pallet's words, which share their code with the endpoint's own failures.
    const REJECTIONS: [&str; 4] =
        ["failed to run contract", "insufficient funds", "Not enough gas", "allowed weight"];
    let Some(reply) = error.as_error_resp() else { return failed(error) };
    match reply.as_revert_data() {
        Some(data) => reverted(&data),
        None if REJECTIONS.iter().any(|words| reply.message.contains(words)) => {
            Error::Rejected(reply.message.to_string())
        }
        None => failed(error),
    }
}
