//! Each pallet's settings. Fees and deposits are set so that a sale costs thousandths of a token.

use frame_support::{
    derive_impl, parameter_types,
    traits::{ConstBool, ConstU8, ConstU32, ConstU64, ConstU128, VariantCountOf},
    weights::{
        ConstantMultiplier, Weight,
        constants::{RocksDbWeight, WEIGHT_REF_TIME_PER_SECOND},
    },
};
use frame_system::{EnsureSigned, limits::BlockWeights};
use pallet_revive::evm::fees::{BlockRatioFee, Info};
use pallet_transaction_payment::{ConstFeeMultiplier, FungibleAdapter, Multiplier};
use sp_runtime::{FixedU128, MultiSignature, Perbill};
use sp_version::RuntimeVersion;

use crate::{
    AccountId, Address, Balance, Balances, Block, EthereumDefaults, FOREIGN, PalletInfo, Runtime,
    RuntimeCall, RuntimeEvent, RuntimeFreezeReason, RuntimeHoldReason, RuntimeOrigin, RuntimeTask,
    System, TOKEN, Timestamp, VERSION,
};

const MILLI: Balance = TOKEN / 1_000;
const MICRO: Balance = TOKEN / 1_000_000;

parameter_types! {
    pub const Version: RuntimeVersion = VERSION;
    // Polkadot's own limits, so that what fits here fits on a public chain.
    pub Weights: BlockWeights = BlockWeights::with_sensible_defaults(
        Weight::from_parts(2 * WEIGHT_REF_TIME_PER_SECOND, 10 * 1024 * 1024),
        Perbill::from_percent(75),
    );
    pub const MaxValidators: u32 = 100;
    pub const FlatFees: Multiplier = Multiplier::from_u32(1);
    pub const CodeLockup: Perbill = Perbill::from_percent(30);
    pub const EthereumShareOfBlock: FixedU128 = FixedU128::from_rational(9, 10);
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
    type Block = Block;
    type BlockWeights = Weights;
    type BlockHashCount = ConstU32<4096>;
    type DbWeight = RocksDbWeight;
    type Version = Version;
    type AccountData = pallet_balances::AccountData<Balance>;
    // An account can call contracts as soon as it has money.
    type OnNewAccount = pallet_revive::AutoMapper<Runtime>;
    // A closed account stays mapped, or a later withdrawal to it would go astray.
    type OnKilledAccount = ();
    type SS58Prefix = frame_support::traits::ConstU16<42>;
}

impl pallet_timestamp::Config for Runtime {
    type Moment = u64;
    // Not tied to Aura's slot: the embedded chain and `--dev` make blocks at any time.
    type OnTimestampSet = ();
    type MinimumPeriod = ConstU64<1>;
    type WeightInfo = ();
}

impl pallet_aura::Config for Runtime {
    type AuthorityId = sp_consensus_aura::sr25519::AuthorityId;
    type MaxAuthorities = MaxValidators;
    type DisabledValidators = ();
    type AllowMultipleBlocksPerSlot = ConstBool<false>;
    // In milliseconds: two seconds to fill a block, and one to pass it on.
    type SlotDuration = ConstU64<3_000>;
}

impl pallet_grandpa::Config for Runtime {
    type RuntimeEvent = RuntimeEvent;
    type WeightInfo = ();
    type MaxAuthorities = MaxValidators;
    type MaxNominators = ConstU32<0>;
    type MaxSetIdSessionEntries = ConstU64<0>;
    type KeyOwnerProof = sp_core::Void;
    type EquivocationReportSystem = ();
}

impl pallet_balances::Config for Runtime {
    type RuntimeEvent = RuntimeEvent;
    type RuntimeHoldReason = RuntimeHoldReason;
    type RuntimeFreezeReason = RuntimeFreezeReason;
    type WeightInfo = ();
    type Balance = Balance;
    type DustRemoval = ();
    type ExistentialDeposit = ConstU128<MILLI>;
    type AccountStore = System;
    type ReserveIdentifier = ();
    type FreezeIdentifier = RuntimeFreezeReason;
    type MaxLocks = ConstU32<0>;
    type MaxReserves = ConstU32<0>;
    type MaxFreezes = VariantCountOf<RuntimeFreezeReason>;
    type DoneSlashHandler = ();
}

impl pallet_transaction_payment::Config for Runtime {
    type RuntimeEvent = RuntimeEvent;
    type OnChargeTransaction = FungibleAdapter<Balances, ()>;
    type WeightToFee = BlockRatioFee<1, { 10_u128.pow(14) / TOKEN }, Self, Balance>;
    type LengthToFee = ConstantMultiplier<Balance, ConstU128<{ MICRO / 10 }>>;
    type FeeMultiplierUpdate = ConstFeeMultiplier<FlatFees>;
    type OperationalFeeMultiplier = ConstU8<5>;
    type WeightInfo = ();
}

impl pallet_revive::Config for Runtime {
    type RuntimeCall = RuntimeCall;
    type RuntimeEvent = RuntimeEvent;
    type RuntimeHoldReason = RuntimeHoldReason;
    type RuntimeOrigin = RuntimeOrigin;
    type WeightInfo = pallet_revive::weights::SubstrateWeight<Self>;
    type Time = Timestamp;
    type Balance = Balance;
    type Currency = Balances;
    type OnBurn = ();
    type NativeToEthRatio = ConstU32<{ (10_u128.pow(18) / TOKEN) as u32 }>;
    type Deposit = ();
    type DepositPerItem = ConstU128<{ 10 * MILLI }>;
    type DepositPerChildTrieItem = ConstU128<{ 100 * MICRO }>;
    type DepositPerByte = ConstU128<MICRO>;
    type CodeHashLockupDepositPercent = CodeLockup;
    type AddressMapper = pallet_revive::AccountId32Mapper<Self>;
    type AutoMap = ConstBool<{ !FOREIGN }>;
    type UploadOrigin = EnsureSigned<AccountId>;
    type InstantiateOrigin = EnsureSigned<AccountId>;
    type AllowEVMBytecode = ConstBool<true>;
    #[cfg(not(feature = "foreign"))]
    type Precompiles = (crate::facts::ChainFacts,);
    #[cfg(feature = "foreign")]
    type Precompiles = ();
    type RuntimeMemory = ConstU32<{ 128 * 1024 * 1024 }>;
    type PVFMemory = ConstU32<{ 512 * 1024 * 1024 }>;
    // "twin" in ASCII.
    type ChainId = ConstU64<0x7477_696e>;
    type FindAuthor = ();
    type FeeInfo = Info<Address, MultiSignature, EthereumDefaults>;
    type MaxEthExtrinsicWeight = EthereumShareOfBlock;
    type GasScale = ConstU32<1_000>;
    type DebugEnabled = ConstBool<false>;
}
