//! The chains for trying things out, and the keys that everybody knows.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use sc_service::ChainType;
use sp_core::{Pair, ecdsa, ed25519, sr25519};
use sp_runtime::{AccountId32, MultiSigner, traits::IdentifyAccount};

use super::{Genesis, Spec, Validator, parse_account};

const TOKENS_EACH: u64 = 100_000_000;

/// The SDK's paths under its development phrase. Each has a node option of the same name.
const SDK_PATHS: [&str; 8] =
    ["//Alice", "//Bob", "//Charlie", "//Dave", "//Eve", "//Ferdie", "//One", "//Two"];

/// What Zombienet derives from the names in zombienet.toml.
const ZOMBIENET_PATHS: [&str; 4] =
    ["//Validator-1", "//Validator-2", "//Validator-3", "//Validator-4"];

const ETHEREUM_ADDRESSES: [&str; 20] = [
    // The first ten under the SDK's development phrase, as in `subxt_signer::eth::dev`.
    "0xf24FF3a9CF04c71Dbc94D0b566f7A27B94566cac",
    "0x3Cd0A705a2DC65e5b1E1205896BaA2be8A07c6e0",
    "0x798d4Ba9baf0064Ec19eB4F0a1a45785ae9D6DFc",
    "0x773539d4Ac0e786233D90A233654ccEE26a613D9",
    "0xFf64d3F6efE2317EE2807d223a0Bdc4c0c49dfDB",
    "0xC0F0f4ab324C46e55D02D0033343B4Be8A55532d",
    "0x7BF369283338E12C90514468aa3868A551AB2929",
    "0x931f3600a299fd9B24cEfB3BfF79388D19804BeA",
    "0xC41C5F1123ECCd5ce233578B2e7ebd5693869d73",
    "0x2898FE7a42Be376C8BC7AF536A940F7Fd5aDd423",
    // The first ten of Anvil and Hardhat.
    "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266",
    "0x70997970C51812dc3A010C7d01b50e0d17dc79C8",
    "0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC",
    "0x90F79bf6EB2c4f870365E785982E1f101E93b906",
    "0x15d34AAf54267DB7D7c367839AAf71A00a2C6A65",
    "0x9965507D1a55bcC2695C58ba16FB37d819B0A4dc",
    "0x976EA74026E726554dB657fA54763abd0C3a0aa9",
    "0x14dC79964da2C08b23698B3D3cc7Ca32193d9955",
    "0x23618e81E3f5cdF7f54C3d65f7FBc0aBf5B21E8f",
    "0xa0Ee7A142d267C1f36714E4a8F75612F20a79720",
];

/// `--dev`: one node seals by itself, so there are no validators.
pub fn single_node() -> Result<Spec> {
    funded_chain("twinmarket-dev", ChainType::Development, Vec::new())
}

/// `--chain local`.
pub fn four_validators() -> Result<Spec> {
    let validator = |path: &&str| {
        let (aura, grandpa) = (public::<sr25519::Pair>(path)?, public::<ed25519::Pair>(path)?);
        Ok(Validator { aura, grandpa, address: None })
    };
    let validators = SDK_PATHS[..4].iter().map(validator).collect::<Result<_>>()?;
    funded_chain("twinmarket-local", ChainType::Local, validators)
}

/// Accounts and validator keys that a real network must not have, under every signature scheme.
pub fn well_known_keys() -> Result<BTreeSet<AccountId32>> {
    let mut keys = BTreeSet::from_iter(funded_accounts()?);
    // The empty path is the development phrase itself.
    for path in SDK_PATHS.iter().chain(&ZOMBIENET_PATHS).chain(&[""]) {
        for path in [path.to_string(), format!("{path}//stash")] {
            keys.insert(public::<sr25519::Pair>(&path)?.into());
            keys.insert(public::<ed25519::Pair>(&path)?.into());
            keys.insert(MultiSigner::from(public::<ecdsa::Pair>(&path)?).into_account());
        }
    }
    Ok(keys)
}

fn funded_chain(id: &str, kind: ChainType, validators: Vec<Validator>) -> Result<Spec> {
    let funds = funded_accounts()?.into_iter().map(|account| (account, TOKENS_EACH)).collect();
    Ok(Genesis { name: id.into(), id: id.parse()?, kind, validators, funds }.into_spec())
}

fn funded_accounts() -> Result<Vec<AccountId32>> {
    // The phrase itself, with no path, is the one that `twinmarket wallet import` can take.
    let substrate =
        SDK_PATHS.iter().chain(&[""]).map(|path| Ok(public::<sr25519::Pair>(path)?.into()));
    substrate.chain(ETHEREUM_ADDRESSES.into_iter().map(parse_account)).collect()
}

fn public<P: Pair>(path: &str) -> Result<P::Public> {
    let pair = P::from_string(&format!("{}{path}", sp_core::crypto::DEV_PHRASE), None);
    Ok(pair.map_err(|cause| anyhow!("cannot derive the key {path}: {cause}"))?.public())
}
