//! A call as a signed Ethereum transaction (EIP-1559).

use alloy_consensus::{SignableTransaction, TxEip1559};
use alloy_primitives::{Bytes, TxKind, U256};
use rand::{Rng, rngs::OsRng};

use crate::{
    Account, Error,
    call::{Call, Gas, Target},
};

/// The bytes that `eth_sendRawTransaction` takes.
pub(crate) fn sign(
    from: &Account,
    chain_id: u64,
    nonce: u64,
    call: Call<'_>,
    gas: Gas,
) -> Result<Vec<u8>, Error> {
    let (to, input) = destination_and_input(call);
    let transaction = TxEip1559 {
        chain_id,
        nonce,
        // Signatures repeat, and a node bans for half an hour the bytes of a transaction that it has
        // dropped. This makes each try a new one.
        gas_limit: gas.limit - OsRng.gen_range(0..=gas.limit / 64),
        // Only the chain's price is paid. This keeps the transaction valid if that rises.
        max_fee_per_gas: gas.price.saturating_mul(2),
        to,
        value: U256::from(call.payment.0),
        input,
        ..TxEip1559::default()
    };
    let key = from.ethereum_key().ok_or(Error::NeedsSubstrateNode)?;
    let (signature, mut bytes) = (key.sign_hash(transaction.signature_hash()), Vec::new());
    transaction.into_signed(signature).eip2718_encode(&mut bytes);
    Ok(bytes)
}

/// The pallet finds where a new contract's code ends, and takes the rest for its constructor.
pub(super) fn destination_and_input(call: Call<'_>) -> (TxKind, Bytes) {
    match call.target {
        Target::Existing(address) => (TxKind::Call(address.into()), call.data.to_vec().into()),
        Target::New(code) => (TxKind::Create, [code, call.data].concat().into()),
    }
}
