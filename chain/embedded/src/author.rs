//! Making blocks.

use codec::{DecodeLimit, Encode};
use frame_support::{MAX_EXTRINSIC_DEPTH, traits::BuildGenesisConfig};
use pallet_revive::Call as ReviveCall;
use sp_core::{H256, Pair, sr25519};
use sp_runtime::{
    generic::UncheckedExtrinsic,
    traits::{BlakeTwo256, Header as _},
};
use sp_trie::{LayoutV1, empty_trie_root};
use twinmarket_runtime::{
    Balance, BalancesConfig, Executive, Extrinsic, Header, Runtime, RuntimeCall,
    RuntimeGenesisConfig, TOKEN,
};

use crate::{
    Error,
    database::{Database, NewBlock},
    state,
};

const FAUCET_BALANCE: Balance = 1_000_000_000_000_000 * TOKEN;

/// Block 0. The faucet's random key also makes each chain's genesis hash its own.
pub(crate) fn genesis(database: &mut Database, faucet_seed: &[u8; 32]) -> Result<NewBlock, Error> {
    let faucet = sr25519::Pair::from_seed(faucet_seed).public().into();
    let config = RuntimeGenesisConfig {
        balances: BalancesConfig { balances: vec![(faucet, FAUCET_BALANCE)], dev_accounts: None },
        ..Default::default()
    };
    let empty = empty_trie_root::<LayoutV1<BlakeTwo256>>();
    let built = state::change(database, empty, || {
        config.build();
        Ok(())
    })?;
    let header = Header::new(0, empty, built.root, H256::zero(), Default::default());
    Ok(NewBlock { header, extrinsics: Vec::new(), nodes: built.new_nodes })
}

/// The next block: the time, then this one transaction. As on any chain, a transaction that is
/// valid but fails is still included and pays its fee.
pub(crate) fn next_block(database: &mut Database, encoded: &[u8]) -> Result<NewBlock, Error> {
    let transaction =
        Extrinsic::decode_all_with_depth_limit(MAX_EXTRINSIC_DEPTH, &mut &*encoded)
            .map_err(|_| Error::InvalidTransaction("The transaction does not decode".into()))?;
    // An Ethereum transaction has its signature inside, which the runtime checks.
    let is_ethereum =
        matches!(transaction.0.function, RuntimeCall::Revive(ReviveCall::eth_transact { .. }));
    if transaction.0.is_inherent() && !is_ethereum {
        return Err(Error::InvalidTransaction("The transaction is not signed".into()));
    }
    let parent = database.best_header()?;
    let clock_ms = database.clock_ms()?;

    let built = state::change(database, parent.state_root, || {
        let (number, unknown) = (parent.number.saturating_add(1), H256::zero());
        let header = Header::new(number, unknown, unknown, parent.hash(), Default::default());
        Executive::initialize_block(&header);

        let set_time = pallet_timestamp::Call::set { now: next_time(clock_ms) };
        let set_time: Extrinsic = UncheckedExtrinsic::new_bare(RuntimeCall::from(set_time)).into();
        let extrinsics = vec![set_time.encode(), encoded.to_vec()];
        for extrinsic in [set_time, transaction] {
            let _included = Executive::apply_extrinsic(extrinsic)
                .map_err(|invalid| Error::InvalidTransaction(<&str>::from(invalid).into()))?;
        }
        Ok((Executive::finalize_block(), extrinsics))
    })?;
    let (header, extrinsics) = built.value;
    Ok(NewBlock { header, extrinsics, nodes: built.new_nodes })
}

/// The time that the next block would have. It never runs backwards, whatever this machine's does.
pub(crate) fn next_time(clock_ms: u64) -> u64 {
    clock_ms.max(pallet_timestamp::Now::<Runtime>::get().saturating_add(1))
}
