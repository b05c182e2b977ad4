//! A development chain: this node alone makes a final block as soon as there is a transaction.

use std::time::Duration;

use futures::{StreamExt, stream};
use sc_consensus_manual_seal::{EngineCommand, ManualSealParams};
use sc_service::{Configuration, Error};
use sc_transaction_pool_api::TransactionPool;
use sp_core::H256;

use super::{Node, peer_config};

/// Dry runs see the time of the last block, so an idle chain must make blocks too.
const LONGEST_PAUSE: Duration = Duration::from_secs(3);

pub fn start(node: &mut Node, config: Configuration) -> Result<(), Error> {
    let import_queue = sc_consensus_manual_seal::import_queue(
        Box::new(node.client.clone()),
        &node.tasks.spawn_essential_handle(),
        config.prometheus_registry(),
    );
    let proposer = node.proposer(&config);
    let arrivals = node.pool.import_notification_stream();
    let (peers, authors) = (peer_config(&config), config.role.is_authority());
    node.go_online(config, peers, import_queue)?;
    if !authors {
        return Ok(());
    }

    let commands = stream::unfold(arrivals, |mut arrivals| async move {
        let create_empty = match tokio::time::timeout(LONGEST_PAUSE, arrivals.next()).await {
            Ok(transaction) => transaction.map(|_| false)?,
            Err(_elapsed) => true,
        };
        let seal = EngineCommand::SealNewBlock {
            create_empty,
            finalize: true,
            parent_hash: None,
            sender: None,
        };
        Some((seal, arrivals))
    });
    let clock = |_: H256, ()| async { Ok(sp_timestamp::InherentDataProvider::from_system_time()) };
    let seal_forever = sc_consensus_manual_seal::run_manual_seal(ManualSealParams {
        block_import: node.client.clone(),
        env: proposer,
        client: node.client.clone(),
        pool: node.pool.clone(),
        commands_stream: commands.boxed(),
        select_chain: node.longest_chain(),
        consensus_data_provider: None,
        create_inherent_data_providers: clock,
    });
    node.tasks.spawn_essential_handle().spawn_blocking("instant-seal", None, seal_forever);
    Ok(())
}
