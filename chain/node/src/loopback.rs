//! Keeps a node on its own machine.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use sc_network::{
    config::{NetworkConfiguration, TransportConfig},
    multiaddr::Protocol,
};
use sc_service::Configuration;

/// Moves the peer-to-peer ports to loopback, and stops the search for peers that were not named.
pub fn confine_peers(network: &mut NetworkConfiguration) {
    for address in &mut network.listen_addresses {
        *address = address
            .iter()
            .map(|part| match part {
                Protocol::Ip4(_) => Protocol::Ip4(Ipv4Addr::LOCALHOST),
                Protocol::Ip6(_) => Protocol::Ip6(Ipv6Addr::LOCALHOST),
                other => other,
            })
            .collect();
    }
    network.transport = TransportConfig::Normal { enable_mdns: false, allow_private_ip: true };
    network.enable_dht_random_walk = false;
}

/// Moves the RPC and metrics ports to loopback.
pub fn confine_servers(config: &mut Configuration) {
    for endpoint in config.rpc.addr.iter_mut().flatten() {
        match &mut endpoint.listen_addr {
            SocketAddr::V4(socket) => socket.set_ip(Ipv4Addr::LOCALHOST),
            SocketAddr::V6(socket) => socket.set_ip(Ipv6Addr::LOCALHOST),
        }
    }
    // There is only one socket for metrics, and Zombienet reads it over IPv4.
    if let Some(metrics) = &mut config.prometheus_config {
        metrics.port.set_ip(Ipv4Addr::LOCALHOST.into());
    }
}
