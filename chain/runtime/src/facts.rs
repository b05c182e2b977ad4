//! A precompile for Ethereum clients, whose `eth_getLogs` leaves out whatever a Substrate
//! transaction emitted, and which see no Substrate block hash.

use alloc::vec::Vec;
use core::num::NonZero;

use pallet_revive::precompiles::{
    AddressMatcher, Error, Ext, H160, Precompile,
    alloy::{sol, sol_types::SolValue},
};

use self::IChainFacts::{Emitted, IChainFactsCalls};
use crate::{Runtime, RuntimeEvent, System};

sol!("../../crates/protocol/IChainFacts.sol");

/// With one more event of the largest size, 64 KiB, a reply still fits the pallet's 128 KiB.
const PAGE_BYTES: usize = 60 << 10;

pub struct ChainFacts;

impl Precompile for ChainFacts {
    type T = Runtime;
    type Interface = IChainFactsCalls;
    // "tw" in ASCII.
    const MATCHER: AddressMatcher = AddressMatcher::Fixed(NonZero::new(0x7477).expect("not zero"));
    const HAS_CONTRACT_INFO: bool = false;

    fn call(
        _: &[u8; 20],
        input: &IChainFactsCalls,
        _: &mut impl Ext<T = Runtime>,
    ) -> Result<Vec<u8>, Error> {
        // Reading a block's events has no bounded weight, so it must never be part of a block.
        if System::execution_phase().is_some() {
            return Err(Error::Revert("only for eth_call".into()));
        }
        Ok(match input {
            IChainFactsCalls::genesisHash(_) => System::block_hash(0).0.to_vec(),
            IChainFactsCalls::eventsOf(call) => {
                page(H160(call.emitter.into_array()), call.skip).abi_encode_params()
            }
        })
    }
}

fn page(emitter: H160, skip: u32) -> (Vec<Emitted>, bool) {
    let emitted = System::read_events_no_consensus().filter_map(|record| match record.event {
        RuntimeEvent::Revive(pallet_revive::Event::ContractEmitted { contract, data, topics })
            if contract == emitter =>
        {
            let topics = topics.into_iter().map(|topic| topic.0.into()).collect();
            Some(Emitted { topics, data: data.into() })
        }
        _ => None,
    });
    let (mut events, mut bytes) = (Vec::new(), 0);
    for event in emitted.skip(skip as usize) {
        if bytes > PAGE_BYTES {
            return (events, true);
        }
        bytes += event.abi_encoded_size();
        events.push(event);
    }
    (events, false)
}
