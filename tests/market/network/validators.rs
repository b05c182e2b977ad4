//! Four validators that talk only to each other, with an Ethereum RPC in front of the first two.

use tempfile::TempDir;
use twinmarket_node_client::Chain;

use super::process::{Process, free_ports, node};
use crate::support::Venue;

const KEY_FLAGS: [&str; 4] = ["--alice", "--bob", "--charlie", "--dave"];

pub struct Network {
    pub gateways: [Process; 2],
    pub validators: [Process; 4],
    bank: Chain,
    _dir: TempDir,
}

impl Network {
    pub async fn start() -> Self {
        let (dir, ports) = (tempfile::tempdir().unwrap(), free_ports::<8>());
        let (peer_ports, rpc_ports) = ports.split_at(4);
        let peers = [0, 1, 2, 3].map(|index| {
            let mut generate = node();
            generate.args(["key", "generate-node-key", "--file", &format!("{index}.key")]);
            let said = String::from_utf8(generate.current_dir(&dir).output().unwrap().stderr);
            let id = said.unwrap().lines().last().unwrap().to_owned();
            format!("/ip4/127.0.0.1/tcp/{}/p2p/{id}", peer_ports[index])
        });
        let validators = [0, 1, 2, 3].map(|index| {
            let others = peers.iter().filter(|peer| **peer != peers[index]);
            let mut command = node();
            command
                .args(["--chain=local", KEY_FLAGS[index], "--loopback", "--no-telemetry"])
                .arg(format!("--node-key-file={index}.key"))
                .arg(format!("--listen-addr=/ip4/127.0.0.1/tcp/{}", peer_ports[index]))
                .arg(format!("--rpc-port={}", rpc_ports[index]))
                .arg("--reserved-only")
                .args(others.map(|peer| format!("--reserved-nodes={peer}")));
            let url = format!("ws://127.0.0.1:{}", rpc_ports[index]);
            Process::start(command, dir.path(), &format!("validator-{index}"), url)
        });
        let gateways = [
            Process::gateway_to(&validators[0], dir.path(), "gateway-0").await,
            Process::gateway_to(&validators[1], dir.path(), "gateway-1").await,
        ];
        let bank = Chain::dial(&gateways[1].url).await.unwrap();
        Self { gateways, validators, bank, _dir: dir }
    }

    pub fn subxt(&self, node: usize) -> Venue {
        Venue::Subxt(self.validators[node].url.clone())
    }

    pub fn alloy(&self, node: usize) -> Venue {
        Venue::Alloy(self.gateways[node].url.clone(), self.bank.clone())
    }
}
