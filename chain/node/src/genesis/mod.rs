//! Chain specs: who validates a new chain, and who holds its tokens.

pub mod consortium;
pub mod development;

use std::str::FromStr;

use anyhow::{Context, Error, Result, anyhow, ensure};
use sc_network::config::MultiaddrWithPeerId;
use sc_service::{ChainType, GenericChainSpec, Properties};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sp_core::{H160, crypto::Ss58Codec, ed25519, sr25519};
use sp_runtime::AccountId32;

use crate::runtime::{TOKEN_DECIMALS, WASM};

pub type Spec = GenericChainSpec;

/// A network's short name. It also names a folder on every node.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct ChainId(String);

impl ChainId {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for ChainId {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        let allowed = |c| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
        ensure!(
            !id.is_empty() && id.chars().all(allowed),
            "an id is made of lower-case letters, digits, `-` and `_`"
        );
        Ok(Self(id.into()))
    }
}

impl TryFrom<String> for ChainId {
    type Error = Error;

    fn try_from(id: String) -> Result<Self> {
        id.parse()
    }
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Validator {
    /// Signs blocks.
    pub aura: sr25519::Public,
    /// Signs finality votes.
    pub grandpa: ed25519::Public,
    /// With one, the validator is a boot node.
    pub address: Option<MultiaddrWithPeerId>,
}

struct Genesis {
    name: String,
    id: ChainId,
    kind: ChainType,
    validators: Vec<Validator>,
    /// In whole tokens.
    funds: Vec<(AccountId32, u64)>,
}

impl Genesis {
    fn into_spec(self) -> Spec {
        let token = 10_u128.pow(TOKEN_DECIMALS);
        let balances: Vec<_> = self
            .funds
            .iter()
            .map(|(account, tokens)| (account, u128::from(*tokens) * token))
            .collect();
        let authors: Vec<_> = self.validators.iter().map(|validator| validator.aura).collect();
        let equal_voters: Vec<_> =
            self.validators.iter().map(|validator| (validator.grandpa, 1)).collect();
        let boot_nodes = self.validators.into_iter().filter_map(|validator| validator.address);

        Spec::builder(WASM, None)
            .with_name(&self.name)
            .with_id(self.id.as_str())
            .with_protocol_id(self.id.as_str())
            .with_chain_type(self.kind)
            .with_boot_nodes(boot_nodes.collect())
            .with_properties(Properties::from_iter([(
                "tokenDecimals".into(),
                TOKEN_DECIMALS.into(),
            )]))
            .with_genesis_config_patch(json!({
                "aura": { "authorities": authors },
                "grandpa": { "authorities": equal_voters },
                "balances": { "balances": balances },
            }))
            .build()
    }
}

/// Reads an SS58 address, or an Ethereum one as the account that `pallet-revive` gives it.
fn parse_account(address: &str) -> Result<AccountId32> {
    if !address.starts_with("0x") {
        return AccountId32::from_ss58check(address)
            .map_err(|cause| anyhow!("{address} is not an SS58 address: {cause}"));
    }
    let ethereum: H160 =
        address.parse().ok().with_context(|| format!("{address} is not an Ethereum address"))?;
    let mut account = [0xEE; 32];
    account[..20].copy_from_slice(ethereum.as_bytes());
    Ok(account.into())
}
