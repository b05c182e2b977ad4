//! Four validators, as processes on loopback that talk only to each other.

use std::{
    env,
    fs::File,
    net::TcpListener,
    path::{Path, PathBuf},
    process::{Child, Command},
    time::Duration,
};

use twinmarket_node_client::Chain;

const KEY_FLAGS: [&str; 4] = ["--alice", "--bob", "--charlie", "--dave"];

pub struct Validators {
    dir: PathBuf,
    /// For each, its peer-to-peer port and its RPC port.
    ports: [[u16; 2]; 4],
    peers: Vec<String>,
    running: [Option<Child>; 4],
}

fn node() -> Command {
    Command::new(env::var_os("TWINMARKET_NODE").expect("run this with `cargo xtask network-test`"))
}

impl Validators {
    pub fn start(dir: &Path) -> Self {
        let held =
            [[(); 2]; 4].map(|pair| pair.map(|()| TcpListener::bind("127.0.0.1:0").unwrap()));
        let ports = held.map(|pair| pair.map(|listener| listener.local_addr().unwrap().port()));
        let peer = |index: usize| {
            let mut generate = node();
            generate
                .args(["key", "generate-node-key", "--file"])
                .arg(dir.join(format!("{index}.key")));
            let said = String::from_utf8(generate.output().unwrap().stderr).unwrap();
            format!("/ip4/127.0.0.1/tcp/{}/p2p/{}", ports[index][0], said.lines().last().unwrap())
        };
        let peers = (0..4).map(peer).collect();
        let mut this = Self { dir: dir.to_owned(), ports, peers, running: Default::default() };
        (0..4).for_each(|index| this.revive(index));
        this
    }

    pub fn revive(&mut self, index: usize) {
        let [peer_port, rpc_port] = self.ports[index];
        let others = self.peers.iter().filter(|peer| **peer != self.peers[index]);
        let log =
            File::options().create(true).append(true).open(self.dir.join(format!("{index}.log")));
        let child = node()
            .current_dir(&self.dir)
            .args([
                "--chain=local",
                KEY_FLAGS[index],
                "--loopback",
                "--no-prometheus",
                "--no-telemetry",
            ])
            .args([format!("--base-path={index}"), format!("--node-key-file={index}.key")])
            .args([
                format!("--listen-addr=/ip4/127.0.0.1/tcp/{peer_port}"),
                format!("--rpc-port={rpc_port}"),
            ])
            .arg("--reserved-only")
            .args(others.map(|peer| format!("--reserved-nodes={peer}")))
            .stderr(log.unwrap())
            .spawn();
        self.running[index] = Some(child.unwrap());
    }

    pub fn kill(&mut self, index: usize) {
        if let Some(mut child) = self.running[index].take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    /// A connection to one of them, once it answers.
    pub async fn dial(&self, index: usize) -> Chain {
        for _ in 0..300 {
            if let Ok(chain) =
                Chain::dial(&format!("ws://127.0.0.1:{}", self.ports[index][1])).await
            {
                return chain;
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        panic!("{}", std::fs::read_to_string(self.dir.join(format!("{index}.log"))).unwrap());
    }
}

impl Drop for Validators {
    fn drop(&mut self) {
        (0..4).for_each(|index| self.kill(index));
    }
}
