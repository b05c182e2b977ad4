//! Makes a validator's three secrets where its node looks for them, so that none is typed or shown.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use sc_keystore::LocalKeystore;
use sc_network::{
    Multiaddr,
    config::{MultiaddrWithPeerId, NodeKeyConfig, Secret},
};
use sc_service::BasePath;
use sp_core::crypto::key_types::{AURA, GRANDPA};
use sp_keystore::Keystore;

use crate::genesis::{ChainId, Validator};

#[derive(clap::Args)]
pub struct ValidatorKeys {
    /// The folder that the node will run in. Keys that are already there are kept.
    #[arg(long, value_name = "PATH")]
    base_path: PathBuf,

    /// The network's `id`, as in the consortium file.
    #[arg(long)]
    id: ChainId,

    /// Where the other nodes reach this one, such as /dns/validator-1.example/tcp/30333.
    #[arg(long)]
    address: Multiaddr,
}

impl ValidatorKeys {
    /// Returns the public halves, as an entry for the consortium file.
    pub fn make(&self) -> Result<String> {
        ensure!(self.address.iter().count() >= 2, "--address needs a host and a port");
        let folder = BasePath::new(&self.base_path).config_dir(self.id.as_str());
        let cannot_keep = || format!("cannot keep keys in {}", folder.display());

        let keystore =
            LocalKeystore::open(folder.join("keystore"), None).with_context(cannot_keep)?;
        let aura = match keystore.sr25519_public_keys(AURA).first() {
            Some(key) => *key,
            None => keystore.sr25519_generate_new(AURA, None).with_context(cannot_keep)?,
        };
        let grandpa = match keystore.ed25519_public_keys(GRANDPA).first() {
            Some(key) => *key,
            None => keystore.ed25519_generate_new(GRANDPA, None).with_context(cannot_keep)?,
        };
        let peer_key = NodeKeyConfig::Ed25519(Secret::File(folder.join("network/secret_ed25519")));
        let peer_id = peer_key.into_keypair().with_context(cannot_keep)?.public().to_peer_id();

        let address = Some(MultiaddrWithPeerId { multiaddr: self.address.clone(), peer_id });
        Ok(format!("[[validator]]\n{}\n", toml::to_string(&Validator { aura, grandpa, address })?))
    }
}
