//! A network: validators take turns to make blocks (Aura) and vote to make them final (GRANDPA).

use std::time::Duration;

use sc_consensus_aura::{ImportQueueParams, SlotProportion, StartAuraParams};
use sc_consensus_grandpa::{GrandpaParams, SharedVoterState};
use sc_network::Litep2pNetworkBackend;
use sc_service::{Configuration, Error};
use sc_transaction_pool_api::OffchainTransactionPoolFactory;
use sp_blockchain::HeaderBackend;
use sp_consensus_aura::{inherents::InherentDataProvider as Slot, sr25519::AuthorityPair};
use sp_core::H256;
use sp_timestamp::InherentDataProvider as Time;

use super::{Node, Peers, peer_config};
use crate::runtime::Block;

/// A node keeps a proof of finality, for others that catch up, once in this many blocks.
const BLOCKS_PER_JUSTIFICATION: u32 = 512;
/// How long a vote may take to reach everyone. A round of votes takes about four times this.
const VOTE_DELAY: Duration = Duration::from_millis(333);
/// The rest of a slot is for passing the block on.
const SHARE_OF_SLOT_TO_BUILD: f32 = 2.0 / 3.0;

pub fn start(node: &mut Node, config: Configuration) -> Result<(), Error> {
    let client = node.client.clone();
    let (block_import, link) = sc_consensus_grandpa::block_import(
        client.clone(),
        BLOCKS_PER_JUSTIFICATION,
        &client,
        node.longest_chain(),
        None,
    )?;
    let slot_duration = sc_consensus_aura::slot_duration(&*client)?;
    let clock = move |_: H256, ()| async move {
        let time = Time::from_system_time();
        Ok((Slot::from_timestamp_and_slot_duration(*time, slot_duration), time))
    };
    let import_queue =
        sc_consensus_aura::import_queue::<AuthorityPair, _, _, _, _, _>(ImportQueueParams {
            client: client.clone(),
            block_import: block_import.clone(),
            justification_import: Some(Box::new(block_import.clone())),
            create_inherent_data_providers: clock,
            spawner: &node.tasks.spawn_essential_handle(),
            registry: config.prometheus_registry(),
            check_for_equivocation: Default::default(),
            compatibility_mode: Default::default(),
            telemetry: None,
        })?;

    let (mut peers, metrics) = peer_config(&config);
    let protocol_name = sc_consensus_grandpa::protocol_standard_name(
        &client.info().genesis_hash,
        &config.chain_spec,
    );
    let (vote_protocol, notification_service) =
        sc_consensus_grandpa::grandpa_peers_set_config::<Block, Litep2pNetworkBackend>(
            protocol_name.clone(),
            metrics.clone(),
            peers.peer_store_handle(),
        );
    peers.add_notification_protocol(vote_protocol);

    let validates = config.role.is_authority();
    let voter = (!config.disable_grandpa).then(|| sc_consensus_grandpa::Config {
        protocol_name,
        name: Some(config.network.node_name.clone()),
        local_role: config.role,
        keystore: validates.then(|| node.keystore.clone()),
        gossip_duration: VOTE_DELAY,
        justification_generation_period: BLOCKS_PER_JUSTIFICATION,
        observer_enabled: false,
        telemetry: None,
    });
    let (proposer_factory, force_authoring) = (node.proposer(&config), config.force_authoring);
    let prometheus_registry = config.prometheus_registry().cloned();
    let Peers { network, sync } = node.go_online(config, (peers, metrics), import_queue)?;
    let tasks = node.tasks.spawn_essential_handle();

    if validates {
        let params = StartAuraParams {
            slot_duration,
            client,
            block_import,
            proposer_factory,
            force_authoring,
            select_chain: node.longest_chain(),
            keystore: node.keystore.clone(),
            sync_oracle: sync.clone(),
            justification_sync_link: sync.clone(),
            create_inherent_data_providers: clock,
            backoff_authoring_blocks: None::<()>,
            block_proposal_slot_portion: SlotProportion::new(SHARE_OF_SLOT_TO_BUILD),
            max_block_proposal_slot_portion: None,
            compatibility_mode: Default::default(),
            telemetry: None,
        };
        let author =
            sc_consensus_aura::start_aura::<AuthorityPair, _, _, _, _, _, _, _, _, _, _>(params)?;
        tasks.spawn_blocking("aura", None, author);
    }

    // Without keys the voter only follows, which is how any other node learns what is final.
    if let Some(config) = voter {
        let voter = sc_consensus_grandpa::run_grandpa_voter(GrandpaParams {
            config,
            link,
            network,
            sync,
            notification_service,
            prometheus_registry,
            // Vote for the newest block. The usual rule stays two behind, and each of a sale's
            // three steps would wait for that.
            voting_rule: (),
            shared_voter_state: SharedVoterState::empty(),
            offchain_tx_pool_factory: OffchainTransactionPoolFactory::new(node.pool.clone()),
            telemetry: None,
        })?;
        tasks.spawn_blocking("grandpa", None, voter);
    }
    Ok(())
}
