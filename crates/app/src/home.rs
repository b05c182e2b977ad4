//! The folders and small settings files that tie a home to a chain and a market.

use std::{
    env, fs, io,
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Value, json};
use twinmarket_audit::Index;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::Keystore;
use twinmarket_protocol::Address;
use twinmarket_sale::Deployment;
use twinmarket_vault::{self as vault, Lock, create_private_dir, write_atomically};

use crate::files::read_text;

const FORMAT_VERSION: u64 = 1;
const EMBEDDED: &str = "embedded";

// The vaults inside an account's own.
pub const TWIN: &str = "twin";
pub const PURCHASES: &str = "purchases";
pub const AGGREGATOR: &str = "aggregator";

/// One user's folder.
#[derive(Clone)]
pub struct Home(pub PathBuf);

impl Home {
    pub fn new(dir: Option<PathBuf>) -> Result<Self> {
        let usual = || env::home_dir().map(|home| home.join(".twinmarket"));
        dir.or_else(usual).map(Self).context("There is no home folder. Give one with --home.")
    }

    pub fn keystore(&self) -> Keystore {
        Keystore::at(self.0.join("accounts"))
    }

    pub fn index(&self) -> Index {
        Index::at(self.0.join("index"))
    }

    /// Where a mailbox that this home serves keeps its blobs.
    pub fn served_blobs(&self) -> PathBuf {
        self.0.join("mailbox")
    }

    /// The chain named by `--chain`, or else the one that `init` remembered, or else the home's own.
    pub fn location(&self, flag: Option<&str>) -> Result<Location> {
        let remembered = || read_field(&self.config_file(), "chain");
        let location = flag.map_or_else(remembered, |flag| Ok(Some(flag.to_owned())))?;
        let location = location.as_deref().unwrap_or(EMBEDDED);
        let folder = |dir: PathBuf| Ok(Location::Folder(ChainFolder(dir)));
        match location.split_once("://") {
            None if location == EMBEDDED => folder(self.0.join("chain")),
            None => folder(location.into()),
            Some(("file", dir)) => folder(dir.into()),
            Some(("ws" | "wss" | "http" | "https", _)) => {
                Ok(Location::Network(location.to_owned()))
            }
            Some((scheme, _)) => bail!(
                "This version cannot reach a chain over {scheme}. Give --chain a node's ws(s):// URL, \
                 an Ethereum RPC's http(s):// URL, `embedded`, or the folder of an embedded chain."
            ),
        }
    }

    /// The network deployment that `init` loaded, if any.
    pub fn deployment(&self) -> Result<Option<Deployment>> {
        let path = self.deployment_file();
        path.exists().then(|| read_deployment(&path)).transpose()
    }

    pub fn remember_network(&self, deployment: &Deployment) -> Result<()> {
        let path = self.deployment_file();
        write_atomically(&path, &serde_json::to_vec_pretty(deployment)?)
            .map_err(vault::Error::io(&path))?;
        write_field(&self.config_file(), "chain", &deployment.chain)
    }

    fn deployment_file(&self) -> PathBuf {
        self.0.join("network.json")
    }

    /// Makes the home, readable by its user alone.
    pub fn create(&self) -> Result<()> {
        Ok(create_private_dir(&self.0).map_err(vault::Error::io(&self.0))?)
    }

    pub fn remember(&self, chain: &ChainFolder) -> Result<()> {
        // The home's own chain is named in a way that lets the home move.
        if chain.0 == self.0.join("chain") {
            return write_field(&self.config_file(), "chain", EMBEDDED);
        }
        let absolute = path::absolute(&chain.0)?;
        write_field(&self.config_file(), "chain", &absolute.to_string_lossy())
    }

    fn config_file(&self) -> PathBuf {
        self.0.join("config.json")
    }
}

/// Where a chain is.
pub enum Location {
    Folder(ChainFolder),
    /// A node's or an Ethereum RPC's URL.
    Network(String),
}

impl Location {
    /// Whether only Ethereum accounts can send here.
    pub fn is_ethereum(&self) -> bool {
        matches!(self, Self::Network(url) if url.starts_with("http"))
    }
}

pub fn read_deployment(path: &Path) -> Result<Deployment> {
    let file: Value = serde_json::from_str(&read_text(path)?).unwrap_or_default();
    if file["version"].as_u64() > Some(Deployment::FORMAT_VERSION.into()) {
        bail!(vault::Error::TooNew { path: path.into() });
    }
    serde_json::from_value(file)
        .map_err(|_| anyhow!("{} is not a deployment file, or is damaged.", path.display()))
}

/// An embedded chain with its market's address and mailbox, which all parties share.
pub struct ChainFolder(pub PathBuf);

impl ChainFolder {
    pub fn mailbox(&self) -> Mailbox {
        Mailbox::folder(self.0.join("mailbox"))
    }

    pub fn market(&self) -> Result<Option<Address>> {
        let path = self.deployment_file();
        let parse = |text: String| text.parse().map_err(|_| vault::Error::Damaged { path });
        Ok(read_field(&self.deployment_file(), "market")?.map(parse).transpose()?)
    }

    pub fn record_market(&self, market: Address) -> Result<()> {
        write_field(&self.deployment_file(), "market", &market.to_string())
    }

    /// Keeps a second `init` waiting until the lock is dropped.
    pub fn lock_deployment(&self) -> Result<Lock> {
        let path = self.0.join(".deploy.lock");
        Ok(Lock::acquire(&path).map_err(vault::Error::io(&path))?)
    }

    fn deployment_file(&self) -> PathBuf {
        self.0.join("deployment.json")
    }
}

fn read_field(path: &Path, field: &str) -> Result<Option<String>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(vault::Error::io(path))?,
    };
    let (file, path): (Value, _) =
        (serde_json::from_slice(&bytes).unwrap_or_default(), path.into());
    match (file["version"].as_u64(), file[field].as_str()) {
        (Some(FORMAT_VERSION), Some(value)) => Ok(Some(value.to_owned())),
        (Some(version), _) if version > FORMAT_VERSION => Err(vault::Error::TooNew { path }.into()),
        _ => Err(vault::Error::Damaged { path }.into()),
    }
}

fn write_field(path: &Path, field: &str, value: &str) -> Result<()> {
    let file = json!({ "version": FORMAT_VERSION, field: value });
    Ok(write_atomically(path, format!("{file:#}\n").as_bytes()).map_err(vault::Error::io(path))?)
}
