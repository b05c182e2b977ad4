// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.24;

/// What Ethereum JSON-RPC does not show of a Substrate chain. twinmarket's runtime has it at
/// 0x0000000000000000000000000000000074770000, for `eth_call` only: in a transaction it reverts.
interface IChainFacts {
    struct Emitted {
        bytes32[] topics;
        bytes data;
    }

    /// The hash of the Substrate genesis block.
    function genesisHash() external view returns (bytes32);

    /// The events of `emitter` in the block that the call is made at, from transactions of either
    /// kind. It leaves out the first `skip`, and says if there are more than fit in one reply.
    function eventsOf(address emitter, uint32 skip) external view returns (Emitted[] memory events, bool more);
}
