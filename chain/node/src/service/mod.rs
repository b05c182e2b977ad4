//! Starts a node's tasks: its database, transaction pool, peers, RPC and consensus.

mod aura_grandpa;
mod instant_seal;

use std::sync::Arc;

use sc_consensus::{DefaultImportQueue, LongestChain};
use sc_executor::WasmExecutor;
use sc_network::{
    Litep2pNetworkBackend, NetworkBackend, NotificationMetrics, config::FullNetworkConfiguration,
    service::traits::NetworkService,
};
use sc_network_sync::SyncingService;
use sc_service::{
    BuildNetworkParams, ChainType, Configuration, Error, SpawnTasksParams, TaskManager,
};
use sp_core::H256;
use sp_keystore::KeystorePtr;
use substrate_frame_rpc_system::{System, SystemApiServer};

use crate::runtime::{Block, RuntimeApi};

type Backend = sc_service::TFullBackend<Block>;
type Client = sc_service::TFullClient<Block, RuntimeApi, WasmExecutor>;
type Pool = sc_transaction_pool::TransactionPoolHandle<Block, Client>;
type Proposer = sc_basic_authorship::ProposerFactory<Pool, Client>;
type PeerConfig = FullNetworkConfiguration<Block, H256, Litep2pNetworkBackend>;

/// Runs until the returned manager is dropped.
pub fn start(config: Configuration) -> Result<TaskManager, Error> {
    let mut node = Node::open(&config)?;
    match config.chain_spec.chain_type() {
        ChainType::Development => instant_seal::start(&mut node, config)?,
        _ => aura_grandpa::start(&mut node, config)?,
    }
    Ok(node.tasks)
}

/// What both kinds of consensus build on.
struct Node {
    client: Arc<Client>,
    backend: Arc<Backend>,
    pool: Arc<Pool>,
    keystore: KeystorePtr,
    tasks: TaskManager,
}

struct Peers {
    network: Arc<dyn NetworkService>,
    sync: Arc<SyncingService<Block>>,
}

impl Node {
    fn open(config: &Configuration) -> Result<Self, Error> {
        let executor = sc_service::new_wasm_executor(&config.executor);
        let (client, backend, keystore, tasks) =
            sc_service::new_full_parts(config, None, executor, Vec::new())?;
        let client: Arc<Client> = Arc::new(client);
        let authors = config.role.is_authority().into();
        let pool = sc_transaction_pool::Builder::new(
            tasks.spawn_essential_handle(),
            client.clone(),
            authors,
        )
        .with_options(config.transaction_pool.clone())
        .with_prometheus(config.prometheus_registry())
        .build();
        Ok(Self { client, backend, pool: Arc::new(pool), keystore: keystore.keystore(), tasks })
    }

    fn longest_chain(&self) -> LongestChain<Backend, Block> {
        LongestChain::new(self.backend.clone())
    }

    fn proposer(&self, config: &Configuration) -> Proposer {
        let (client, pool) = (self.client.clone(), self.pool.clone());
        Proposer::new(self.tasks.spawn_handle(), client, pool, config.prometheus_registry(), None)
    }

    /// Opens the peer-to-peer, RPC and metrics ports.
    fn go_online(
        &mut self,
        config: Configuration,
        (net_config, metrics): (PeerConfig, NotificationMetrics),
        import_queue: DefaultImportQueue<Block>,
    ) -> Result<Peers, Error> {
        let (network, system_rpc_tx, tx_handler_controller, sync, _bitswap) =
            sc_service::build_network(BuildNetworkParams {
                config: &config,
                net_config,
                metrics,
                import_queue,
                client: self.client.clone(),
                transaction_pool: self.pool.clone(),
                spawn_handle: self.tasks.spawn_handle(),
                spawn_essential_handle: self.tasks.spawn_essential_handle(),
                block_announce_validator_builder: None,
                // Warp sync would skip the old states that hold the market's log.
                warp_sync_config: None,
                block_relay: None,
                gap_sync_body_policy: None,
            })?;

        // Adds `system_accountNextIndex`, the next nonce counting what is still in the pool.
        let (client, pool) = (self.client.clone(), self.pool.clone());
        let rpc_builder = Box::new(move |_| {
            let nonces = System::<_, _, Block>::new(client.clone(), pool.clone());
            Ok(SystemApiServer::<H256, sp_runtime::AccountId32, u32>::into_rpc(nonces))
        });
        sc_service::spawn_tasks(SpawnTasksParams {
            config,
            rpc_builder,
            system_rpc_tx,
            tx_handler_controller,
            client: self.client.clone(),
            backend: self.backend.clone(),
            transaction_pool: self.pool.clone(),
            keystore: self.keystore.clone(),
            task_manager: &mut self.tasks,
            network: network.clone(),
            sync_service: sync.clone(),
            telemetry: None,
            tracing_execute_block: None,
        })?;
        Ok(Peers { network, sync })
    }
}

fn peer_config(config: &Configuration) -> (PeerConfig, NotificationMetrics) {
    let registry = config.prometheus_registry();
    let metrics =
        <Litep2pNetworkBackend as NetworkBackend<Block, H256>>::register_notification_metrics(
            registry,
        );
    (PeerConfig::new(&config.network, registry.cloned()), metrics)
}
