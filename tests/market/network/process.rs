//! The programs that these tests start, all on loopback.

use std::{
    env,
    fs::{self, File},
    net::TcpListener,
    path::{Path, PathBuf},
    process::{Child, Command},
    time::Duration,
};

use twinmarket_node_client::{Chain, Error};

/// What `cargo xtask` has built and named in this variable.
pub fn built(variable: &str) -> PathBuf {
    env::var_os(variable).expect("run this through `cargo xtask`").into()
}

pub fn node() -> Command {
    Command::new(built("TWINMARKET_NODE"))
}

pub fn free_ports<const N: usize>() -> [u16; N] {
    let held = [(); N].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    held.map(|listener| listener.local_addr().unwrap().port())
}

/// A server that can be killed and started again, and that ends when this is dropped.
pub struct Process {
    command: Command,
    child: Child,
    log: PathBuf,
    pub url: String,
}

impl Process {
    pub fn start(mut command: Command, dir: &Path, name: &str, url: String) -> Self {
        let log = dir.join(format!("{name}.log"));
        command.current_dir(dir).arg(format!("--base-path={name}")).arg("--no-prometheus");
        let child = command.stderr(File::create(&log).unwrap()).spawn().unwrap();
        Self { command, child, log, url }
    }

    /// The Ethereum RPC, in front of a node that is up.
    pub async fn gateway_to(node: &Self, dir: &Path, name: &str) -> Self {
        node.wait_until_up().await;
        let ([port], mut command) = (free_ports(), Command::new(built("TWINMARKET_ETH_RPC")));
        command.args([format!("--node-rpc-url={}", node.url), format!("--rpc-port={port}")]);
        // Every scenario has connections of its own.
        command.arg("--rpc-max-connections=1000");
        let gateway = Self::start(command, dir, name, format!("http://127.0.0.1:{port}"));
        gateway.wait_until_up().await;
        gateway
    }

    pub fn kill(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }

    /// Starts it again if it has ended, as a service manager would.
    pub fn revive(&mut self) {
        if self.child.try_wait().unwrap().is_some() {
            self.child = self.command.spawn().unwrap();
        }
    }

    pub async fn wait_until_up(&self) {
        for _ in 0..600 {
            if let Ok(_) | Err(Error::UnnamedChain) = Chain::dial(&self.url).await {
                return;
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        panic!("{} never answered", self.url);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = fs::read_to_string(&self.log).unwrap_or_default();
            let last: Vec<_> = log.lines().rev().take(10).collect();
            eprintln!("The end of {}, newest first: {last:#?}", self.log.display());
        }
    }
}
