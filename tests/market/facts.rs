//! The runtime's precompile for Ethereum clients.

use alloy_sol_types::{SolCall, SolEvent, sol};
use codec::{Decode, Encode};
use subxt_rpcs::{RpcClient, rpc_params};

use crate::support::{sol as market, *};

sol!("../crates/protocol/IChainFacts.sol");

const ADDRESS: &str = "0x0000000000000000000000000000000074770000";

/// A call outside any block, as `eth_call` makes one.
async fn ask_chain<C: SolCall>(world: &World, call: C) -> C::Return {
    type Weight = (codec::Compact<u64>, codec::Compact<u64>);
    type Reply = ([Weight; 2], [(u8, u128); 2], u128, Result<(u32, Vec<u8>), ()>);
    let input =
        ([0_u8; 32], of::<Address>(ADDRESS), 0_u128, None::<()>, None::<()>, call.abi_encode());
    let params = rpc_params!["ReviveApi_call", format!("0x{}", hex::encode(input.encode()))];
    let reply: String =
        RpcClient::new(world.embedded()).request("state_call", params).await.unwrap();
    let (.., outcome) = Reply::decode(&mut &hex::decode(&reply[2..]).unwrap()[..]).unwrap();
    C::abi_decode_returns(&outcome.unwrap().1).unwrap()
}

#[tokio::test]
async fn it_shows_the_genesis_and_one_contracts_events_from_a_substrate_transaction() {
    let world = World::new().await;
    let genesis = ask_chain(&world, IChainFacts::genesisHashCall {}).await;
    assert_eq!(genesis.0, world.market.chain().genesis_hash());

    let events = async |emitter: Address, skip| {
        let page = ask_chain(&world, IChainFacts::eventsOfCall { emitter: emitter.into(), skip });
        page.await.events
    };
    let [granted] = &events(world.market.address(), 0).await[..] else { panic!("not one event") };
    let granted = market::ConsentGranted::decode_raw_log(&granted.topics, &granted.data).unwrap();
    assert_eq!((granted.grant, granted.by), (1, world.owner.address().into()));
    assert!(events(world.market.address(), 1).await.is_empty());
    assert!(events(world.federations.address(), 0).await.is_empty());
}

#[tokio::test]
async fn a_transaction_cannot_call_it() {
    let world = World::importing(None).await;
    let data = IChainFacts::genesisHashCall {}.abi_encode();
    let failure = world.send_unchecked_to(of(ADDRESS), &world.owner, data, Amount::ZERO).await;
    assert!(failure.unwrap_err().contains("ContractReverted"));
}
