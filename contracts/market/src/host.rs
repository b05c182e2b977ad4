//! All that the rules ask of the chain, apart from storage.

use ink::env::{DefaultEnvironment, hash::Keccak256};
use pallet_revive_uapi::{CallFlags, HostFn, HostFnImpl};
use twinmarket_protocol::{Address, Amount, Refusal, Timestamp};

pub fn caller() -> Address {
    Address(ink::env::caller().0)
}

pub fn own_address() -> Address {
    Address(ink::env::address().0)
}

pub fn now() -> Timestamp {
    Timestamp(ink::env::block_timestamp::<DefaultEnvironment>())
}

pub fn block_number() -> u64 {
    ink::env::block_number::<DefaultEnvironment>().into()
}

/// The money sent with this call.
pub fn payment() -> Result<Amount, Refusal> {
    ink::env::transferred_value().try_into().map(Amount).map_err(|_| Refusal::AmountTooLarge)
}

/// Sends money. ink! makes the call without leave to re-enter this contract.
pub fn pay(account: Address, amount: Amount) -> Result<(), Refusal> {
    ink::env::transfer::<DefaultEnvironment>(account.0.into(), amount.0.into())
        .map_err(|_| Refusal::TransferFailed)
}

pub fn keccak(bytes: &[u8]) -> [u8; 32] {
    let mut hash = [0; 32];
    ink::env::hash_bytes::<Keccak256>(bytes, &mut hash);
    hash
}

pub fn emit(topic: [u8; 32], data: &[u8]) {
    HostFnImpl::deposit_event(&[topic], data);
}

/// The precompiles of EIP-196 and EIP-197.
#[derive(Clone, Copy)]
pub enum Precompile {
    Add = 6,
    Multiply = 7,
    Pairing = 8,
}

/// The precompile's output, or `None` if the call fails or gives less than `N` bytes. ink!'s own
/// wrappers return zeros then, which would drop a public input from a proof's check.
pub fn precompile<const N: usize>(which: Precompile, input: &[u8]) -> Option<[u8; N]> {
    let mut address = [0; 20];
    address[19] = which as u8;
    let mut output = [0; N];
    let mut written = &mut output[..];
    let (no_deposit_limit, no_value) = ([u8::MAX; 32], [0; 32]);
    HostFnImpl::call(
        CallFlags::READ_ONLY,
        &address,
        u64::MAX,
        u64::MAX,
        &no_deposit_limit,
        &no_value,
        input,
        Some(&mut written),
    )
    .ok()?;
    (written.len() == N).then_some(output)
}
