//! The FRAME runtime that runs twinmarket's contracts: accounts, a clock, fees and `pallet-revive`.
//!
//! A network adds Aura and GRANDPA authorities at genesis. Without any, those two pallets are idle.
//!
//! It has no privileged origin, so nobody can change a contract's code or storage from outside.
#![cfg_attr(not(feature = "std"), no_std)]
#![allow(missing_docs, reason = "FRAME's macros write most of the public items")]

extern crate alloc;

mod apis;
mod config;
#[cfg(not(feature = "foreign"))]
mod facts;

use alloc::{borrow::Cow, vec::Vec};

use pallet_revive::evm::{runtime::EthExtra, tx_extension::SetOrigin};
use sp_runtime::{
    AccountId32, MultiAddress, MultiSignature, generic,
    traits::{BlakeTwo256, InvalidVersion},
};
use sp_version::RuntimeVersion;

#[cfg(feature = "std")]
pub use apis::api::dispatch;

pub type AccountId = AccountId32;
pub type Balance = u128;
pub type Header = generic::Header<BlockNumber, BlakeTwo256>;
pub type Extrinsic =
    pallet_revive::evm::runtime::UncheckedExtrinsic<Address, MultiSignature, EthereumDefaults>;
pub type Executive = frame_executive::Executive<
    Runtime,
    Block,
    frame_system::ChainContext<Runtime>,
    Runtime,
    AllPalletsWithSystem,
>;
type Address = MultiAddress<AccountId, ()>;
type Block = generic::Block<Header, Extrinsic>;
type BlockNumber = u32;
type Nonce = u32;

/// One token. The chain counts in 12 decimals, and contracts see 18.
pub const TOKEN: Balance = if FOREIGN { 10_000_000_000 } else { 1_000_000_000_000 };

/// Whether this is the variant that tests clients, which differs wherever another chain may.
const FOREIGN: bool = cfg!(feature = "foreign");

/// Raise `spec_version` with any change, so that stored chains run their migrations.
#[sp_version::runtime_version]
pub const VERSION: RuntimeVersion = RuntimeVersion {
    spec_name: Cow::Borrowed("twinmarket"),
    impl_name: Cow::Borrowed("twinmarket"),
    authoring_version: 1,
    spec_version: 3,
    impl_version: 1,
    apis: apis::RUNTIME_API_VERSIONS,
    transaction_version: 1,
    system_version: 1,
};

sp_runtime::impl_opaque_keys! {
    pub struct SessionKeys {
        pub aura: Aura,
        pub grandpa: Grandpa,
    }
}

type Extensions = (
    frame_system::CheckNonZeroSender<Runtime>,
    frame_system::CheckSpecVersion<Runtime>,
    frame_system::CheckTxVersion<Runtime>,
    frame_system::CheckGenesis<Runtime>,
    frame_system::CheckMortality<Runtime>,
    frame_system::CheckNonce<Runtime>,
    frame_system::CheckWeight<Runtime>,
    pallet_transaction_payment::ChargeTransactionPayment<Runtime>,
    SetOrigin<Runtime>,
    frame_system::WeightReclaim<Runtime>,
);

/// Fills in the extensions for a transaction that arrives in Ethereum's format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EthereumDefaults;

impl EthExtra for EthereumDefaults {
    type Config = Runtime;
    type ExtensionV0 = Extensions;
    type ExtensionOtherVersions = InvalidVersion;

    fn get_eth_extension(nonce: Nonce, tip: Balance) -> Extensions {
        (
            frame_system::CheckNonZeroSender::new(),
            frame_system::CheckSpecVersion::new(),
            frame_system::CheckTxVersion::new(),
            frame_system::CheckGenesis::new(),
            frame_system::CheckMortality::from(generic::Era::Immortal),
            frame_system::CheckNonce::from(nonce),
            frame_system::CheckWeight::new(),
            pallet_transaction_payment::ChargeTransactionPayment::from(tip),
            SetOrigin::new_from_eth_transaction(),
            frame_system::WeightReclaim::new(),
        )
    }
}

// The names and indices are in stored blocks and storage keys: add to them, and change none.
macro_rules! pallets {
    (balances: $balances:tt, revive: $revive:tt) => {
        #[frame_support::runtime]
        mod runtime {
            #[runtime::runtime]
            #[runtime::derive(
                RuntimeCall,
                RuntimeEvent,
                RuntimeError,
                RuntimeOrigin,
                RuntimeFreezeReason,
                RuntimeHoldReason,
                RuntimeTask,
                RuntimeViewFunction
            )]
            pub struct Runtime;

            #[runtime::pallet_index(0)]
            pub type System = frame_system;

            #[runtime::pallet_index(1)]
            pub type Timestamp = pallet_timestamp;

            #[runtime::pallet_index(2)]
            pub type Aura = pallet_aura;

            // Its calls need either root or a stake to slash, and this chain has neither.
            #[runtime::pallet_index(3)]
            #[runtime::disable_call]
            #[runtime::disable_unsigned]
            pub type Grandpa = pallet_grandpa;

            #[runtime::pallet_index($balances)]
            pub type Balances = pallet_balances;

            #[runtime::pallet_index(11)]
            pub type TransactionPayment = pallet_transaction_payment;

            #[runtime::pallet_index($revive)]
            pub type Revive = pallet_revive;
        }
    };
}

#[cfg(not(feature = "foreign"))]
pallets!(balances: 10, revive: 20);
#[cfg(feature = "foreign")]
pallets!(balances: 5, revive: 60);
