//! What the node knows of the runtime: its Wasm, its block format and the APIs that it answers.
//!
//! The node does not link chain/runtime, as a native copy would never run and is slow to build.

use sp_consensus_aura::{SlotDuration, sr25519::AuthorityId as AuraId};
use sp_consensus_grandpa::{
    AuthorityId as GrandpaId, AuthorityList, EquivocationProof, OpaqueKeyOwnershipProof, SetId,
};
use sp_core::{H256, OpaqueMetadata, crypto::KeyTypeId};
use sp_inherents::{CheckInherentsResult, InherentData};
use sp_runtime::{
    AccountId32, ApplyExtrinsicResult, ExtrinsicInclusionMode, OpaqueExtrinsic, generic,
    traits::{BlakeTwo256, Block as BlockT},
    transaction_validity::{TransactionSource, TransactionValidity},
};
use sp_session::OpaqueGeneratedSessionKeys;
use sp_version::RuntimeVersion;

/// The code that a new genesis gets. A running chain uses the code in its own genesis.
pub const WASM: &[u8] =
    include_bytes!(env!("TWINMARKET_RUNTIME_WASM", "build the node with `cargo xtask node`"));

// These repeat chain/runtime.
pub const TOKEN_DECIMALS: u32 = 12;
pub const MAX_VALIDATORS: usize = 100;
pub type Block = generic::Block<Header, OpaqueExtrinsic>;
type Header = generic::Header<u32, BlakeTwo256>;

#[expect(dead_code, reason = "only its trait signatures are used")]
struct Signatures;

/// The macro below writes `RuntimeApi`, which calls into the Wasm. It takes only the signatures
/// from its input, but insists on bodies.
#[expect(dead_code, reason = "nothing calls the signatures")]
fn in_wasm() -> ! {
    unreachable!("the node has no native runtime")
}

sp_api::impl_runtime_apis! {
    impl sp_api::Core<Block> for Signatures {
        fn version() -> RuntimeVersion { in_wasm() }
        fn execute_block(_: <Block as BlockT>::LazyBlock) { in_wasm() }
        fn initialize_block(_: &Header) -> ExtrinsicInclusionMode { in_wasm() }
    }

    impl sp_api::Metadata<Block> for Signatures {
        fn metadata() -> OpaqueMetadata { in_wasm() }
        fn metadata_at_version(_: u32) -> Option<OpaqueMetadata> { in_wasm() }
        fn metadata_versions() -> Vec<u32> { in_wasm() }
    }

    impl sp_block_builder::BlockBuilder<Block> for Signatures {
        fn apply_extrinsic(_: OpaqueExtrinsic) -> ApplyExtrinsicResult { in_wasm() }
        fn finalize_block() -> Header { in_wasm() }
        fn inherent_extrinsics(_: InherentData) -> Vec<OpaqueExtrinsic> { in_wasm() }
        fn check_inherents(_: <Block as BlockT>::LazyBlock, _: InherentData) -> CheckInherentsResult {
            in_wasm()
        }
    }

    impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> for Signatures {
        fn validate_transaction(_: TransactionSource, _: OpaqueExtrinsic, _: H256) -> TransactionValidity {
            in_wasm()
        }
    }

    impl sp_session::SessionKeys<Block> for Signatures {
        fn generate_session_keys(_: Vec<u8>, _: Option<Vec<u8>>) -> OpaqueGeneratedSessionKeys {
            in_wasm()
        }
        fn decode_session_keys(_: Vec<u8>) -> Option<Vec<(Vec<u8>, KeyTypeId)>> { in_wasm() }
    }

    impl sp_consensus_aura::AuraApi<Block, AuraId> for Signatures {
        fn slot_duration() -> SlotDuration { in_wasm() }
        fn authorities() -> Vec<AuraId> { in_wasm() }
    }

    impl sp_consensus_grandpa::GrandpaApi<Block> for Signatures {
        fn grandpa_authorities() -> AuthorityList { in_wasm() }
        fn current_set_id() -> SetId { in_wasm() }
        fn submit_report_equivocation_unsigned_extrinsic(
            _: EquivocationProof<H256, u32>,
            _: OpaqueKeyOwnershipProof,
        ) -> Option<()> {
            in_wasm()
        }
        fn generate_key_ownership_proof(_: SetId, _: GrandpaId) -> Option<OpaqueKeyOwnershipProof> {
            in_wasm()
        }
    }

    impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId32, u32> for Signatures {
        fn account_nonce(_: AccountId32) -> u32 { in_wasm() }
    }
}
