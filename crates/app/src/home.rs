//! The folders and small settings files that tie a home to a chain and a market.

use std::{
    collections::BTreeMap,
    env, fs, io,
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail};
use serde::Serialize;
use serde_json::{Value, json};
use twinmarket_audit::Index;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{Chain, Keystore, Market};
use twinmarket_protocol::Address;
use twinmarket_sale::Deployment;
use twinmarket_vault::{self as vault, Lock, create_private_dir, write_atomically};

use crate::files::read_text;

const FORMAT_VERSION: u64 = 1;
const EMBEDDED: &str = "embedded";
const ACCOUNTS: &str = "accounts";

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
        Keystore::at(self.0.join(ACCOUNTS))
    }

    /// The folder of an account's vault of purchases.
    pub fn purchases_of(&self, account: &str) -> PathBuf {
        self.0.join(ACCOUNTS).join(account).join(PURCHASES)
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
        write_bytes(&self.deployment_file(), &serde_json::to_vec_pretty(deployment)?)?;
        write_field(&self.config_file(), "chain", &deployment.chain)
    }

    /// Keeps the deployment file of a market that the home is leaving, and gives the copy's path.
    pub fn set_network_aside(&self, deployment: &Deployment) -> Result<PathBuf> {
        let numbered = |number| self.0.join(format!("network-{number}.json"));
        let is_free = |path: &PathBuf| {
            !path.exists() || read_deployment(path).is_ok_and(|kept| kept == *deployment)
        };
        let path = (1..u32::MAX).map(numbered).find(is_free).context("The home is full.")?;
        write_bytes(&path, &serde_json::to_vec_pretty(deployment)?)?;
        Ok(path)
    }

    fn deployment_file(&self) -> PathBuf {
        self.0.join("network.json")
    }

    pub fn followed(&self) -> Result<Followed> {
        let path = self.followed_file();
        let Some(successors) = read_value(&path, "successors")? else {
            return Ok(Followed::default());
        };
        let entry = |(market, successor): (&String, &Value)| {
            Some((market.clone(), successor.as_str()?.parse().ok()?))
        };
        let entries = successors.as_object().and_then(|all| all.iter().map(entry).collect());
        Ok(Followed(entries.ok_or(vault::Error::Damaged { path })?))
    }

    /// From now on the home uses `successor` where it would have used `market`. It follows only one,
    /// as it would lose sight of what it has on the other.
    pub fn follow(&self, market: &Market, successor: &Market) -> Result<()> {
        self.create()?;
        let Followed(mut all) = self.followed()?;
        let (market, wanted) =
            (Followed::key(market.chain(), market.address()), successor.address());
        if let Some(followed) = all.insert(market, wanted).filter(|it| *it != wanted) {
            bail!(
                "This home follows {followed}, and {wanted} is another successor of the same market. \
                 Use that one from a home of its own, with --home."
            );
        }
        write_field(&self.followed_file(), "successors", all)
    }

    fn followed_file(&self) -> PathBuf {
        self.0.join("markets.json")
    }

    /// Whether it has never been set up, and has no account that could have used a market.
    pub fn is_new(&self) -> Result<bool> {
        Ok(!self.config_file().exists() && self.keystore().list()?.is_empty())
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
        write_field(&self.config_file(), "chain", absolute.to_string_lossy())
    }

    fn config_file(&self) -> PathBuf {
        self.0.join("config.json")
    }
}

/// The successor that a home has followed from each market, on any chain.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Followed(BTreeMap<String, Address>);

impl Followed {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn newest_from(&self, chain: &Chain, joined: Address) -> Address {
        let next = |market: &Address| self.0.get(&Self::key(chain, *market)).copied();
        // A file that was edited could lead in a circle.
        std::iter::successors(Some(joined), next).take(self.0.len() + 1).last().unwrap_or(joined)
    }

    fn key(chain: &Chain, market: Address) -> String {
        format!("{}/{market}", hex::encode(chain.genesis_hash()))
    }
}

/// The folder in which a successor is announced: an embedded chain's, or its operator's home.
pub struct Succession(pub PathBuf);

impl Succession {
    /// Keeps a second upgrade waiting until the lock is dropped.
    pub fn lock(&self) -> Result<Lock> {
        lock_deployment(&self.0)
    }

    pub fn announced(&self) -> Result<Option<Address>> {
        read_market(&self.announcement())
    }

    /// A successor that is deployed, and may still lack a part of the register.
    pub fn draft(&self) -> Result<Option<Address>> {
        read_market(&self.draft_file())
    }

    pub fn keep_draft(&self, market: Address) -> Result<()> {
        write_field(&self.draft_file(), "market", market)
    }

    /// Makes the draft the announcement. On a network, that is a whole deployment file.
    pub fn announce(&self, deployment_file: Option<&[u8]>) -> Result<()> {
        let draft = self.draft_file();
        deployment_file.map(|bytes| write_bytes(&draft, bytes)).transpose()?;
        Ok(fs::rename(&draft, self.announcement()).map_err(vault::Error::io(&draft))?)
    }

    pub fn announcement(&self) -> PathBuf {
        self.0.join("successor.json")
    }

    fn draft_file(&self) -> PathBuf {
        self.0.join("successor-draft.json")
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

    /// The chain's first market. It never changes, so no home is moved by another's upgrade.
    pub fn market(&self) -> Result<Option<Address>> {
        read_market(&self.deployment_file())
    }

    pub fn record_market(&self, market: Address) -> Result<()> {
        write_field(&self.deployment_file(), "market", market)
    }

    /// Keeps a second `init` waiting until the lock is dropped.
    pub fn lock_deployment(&self) -> Result<Lock> {
        lock_deployment(&self.0)
    }

    fn deployment_file(&self) -> PathBuf {
        self.0.join("deployment.json")
    }
}

fn lock_deployment(dir: &Path) -> Result<Lock> {
    let path = dir.join(".deploy.lock");
    Ok(Lock::acquire(&path).map_err(vault::Error::io(&path))?)
}

fn read_market(path: &Path) -> Result<Option<Address>> {
    let parse =
        |text: String| text.parse().map_err(|_| vault::Error::Damaged { path: path.into() });
    Ok(read_field(path, "market")?.map(parse).transpose()?)
}

fn read_field(path: &Path, field: &str) -> Result<Option<String>> {
    let text = read_value(path, field)?.map(serde_json::from_value).transpose();
    Ok(text.map_err(|_| vault::Error::Damaged { path: path.into() })?)
}

fn read_value(path: &Path, field: &str) -> Result<Option<Value>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(vault::Error::io(path))?,
    };
    let (file, path): (Value, _) =
        (serde_json::from_slice(&bytes).unwrap_or_default(), path.into());
    match (file["version"].as_u64(), file.get(field)) {
        (Some(FORMAT_VERSION), Some(value)) => Ok(Some(value.clone())),
        (Some(version), _) if version > FORMAT_VERSION => Err(vault::Error::TooNew { path }.into()),
        _ => Err(vault::Error::Damaged { path }.into()),
    }
}

fn write_field(path: &Path, field: &str, value: impl Serialize) -> Result<()> {
    let file = json!({ "version": FORMAT_VERSION, field: value });
    write_bytes(path, format!("{file:#}\n").as_bytes())
}

fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(write_atomically(path, bytes).map_err(vault::Error::io(path))?)
}
