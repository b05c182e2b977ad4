//! The commands that take a consortium from keys to a chain spec, run as a user runs them.

use std::{fs, path::Path, process::Command};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;
use sp_core::{Pair, crypto::Ss58Codec, ed25519, hexdisplay::HexDisplay, sr25519};
use tempfile::tempdir;

const ETHEREUM_ACCOUNT: &str = "0x1234567890123456789012345678901234567890";
/// The prefix of every key in `System::Account`.
const ACCOUNTS: &str = "0x26aa394eea5630e07c48ae0c9558cef7b99d880ec681799c0cf30e8886371da9";

/// Standard output, or an error that holds standard error.
fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

fn node() -> Command {
    Command::new(env!("CARGO_BIN_EXE_twinmarket-node"))
}

fn validator_keys(folder: &Path, id: &str) -> Result<String> {
    let address = "/ip4/127.0.0.1/tcp/30333";
    output(
        node()
            .args(["validator-keys", "--id", id, "--address", address, "--base-path"])
            .arg(folder),
    )
}

fn genesis(entries: &[&str]) -> Result<String> {
    let folder = tempdir()?;
    let file = folder.path().join("consortium.toml");
    fs::write(&file, format!("name = 'Test'\nid = 'test'\n{}", entries.concat()))?;
    output(node().arg("genesis").arg(file))
}

fn assert_refused(entries: &[&str], reason: &str) {
    let error = genesis(entries).err().map(|error| error.to_string()).unwrap_or_default();
    assert!(error.contains(reason), "expected `{reason}`, got `{error}`");
}

fn public<P: Pair<Public: Ss58Codec>>(path: &str) -> Result<String> {
    Ok(P::from_string(path, None).map_err(|cause| anyhow!("{cause}"))?.public().to_ss58check())
}

fn validator(aura_path: &str, grandpa_path: &str) -> Result<String> {
    let (aura, grandpa) =
        (public::<sr25519::Pair>(aura_path)?, public::<ed25519::Pair>(grandpa_path)?);
    Ok(format!("[[validator]]\naura = '{aura}'\ngrandpa = '{grandpa}'\n"))
}

fn account(address: &str, tokens: u64) -> String {
    format!("[[account]]\naddress = '{address}'\ntokens = {tokens}\n")
}

#[test]
fn the_spec_funds_only_the_listed_account() -> Result<()> {
    let entry = validator_keys(tempdir()?.path(), "test")?;
    let spec: Value = serde_json::from_str(&genesis(&[&entry, &account(ETHEREUM_ACCOUNT, 7)])?)?;
    assert_eq!(spec["chainType"], "Live");
    assert!(entry.contains(spec["bootNodes"][0].as_str().context("no boot node")?));

    let storage = spec["genesis"]["raw"]["top"].as_object().context("the spec is not raw")?;
    let pallet_revive = HexDisplay::from(b"modlpy/reviv").to_string();
    let accounts: Vec<_> = storage
        .iter()
        .filter(|(key, _)| key.starts_with(ACCOUNTS) && !key.contains(&pallet_revive))
        .collect();
    assert_eq!(accounts.len(), 1, "{accounts:?}");
    let (key, state) = accounts[0];
    assert!(key.ends_with(&format!("{}{}", &ETHEREUM_ACCOUNT[2..], "ee".repeat(12))));
    let seven_tokens = HexDisplay::from(&7_000_000_000_000_u128.to_le_bytes()).to_string();
    assert!(state.to_string().contains(&seven_tokens));
    Ok(())
}

#[test]
fn keys_are_made_once_for_each_folder() -> Result<()> {
    let folder = tempdir()?;
    let entry = validator_keys(folder.path(), "test")?;
    assert_eq!(entry, validator_keys(folder.path(), "test")?);
    assert_ne!(entry, validator_keys(tempdir()?.path(), "test")?);
    Ok(())
}

#[test]
fn an_id_cannot_be_a_path() -> Result<()> {
    let error = validator_keys(tempdir()?.path(), "../test").err().context("accepted")?;
    assert!(error.to_string().contains("lower-case letters"));
    Ok(())
}

#[test]
fn development_validators_are_refused() -> Result<()> {
    let funds = account(ETHEREUM_ACCOUNT, 1);
    assert_refused(&[&validator("//Alice", "//own")?, &funds], "aura key is a development key");
    assert_refused(
        &[&validator("//own", "//Validator-2")?, &funds],
        "grandpa key is a development",
    );
    Ok(())
}

#[test]
fn development_accounts_are_refused() -> Result<()> {
    let stash = public::<sr25519::Pair>("//Bob//stash")?;
    let sdk = "0xf24ff3a9cf04c71dbc94d0b566f7a27b94566cac";
    let anvil = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
    for address in [&stash, sdk, anvil] {
        assert_refused(
            &[&validator("//own", "//own")?, &account(address, 1)],
            "development account",
        );
    }
    Ok(())
}

#[test]
fn repeated_entries_are_refused() -> Result<()> {
    let (entry, funds) = (validator("//own", "//own")?, account(ETHEREUM_ACCOUNT, 1));
    assert_refused(&[&entry, &entry, &funds], "validator 2's aura key is listed twice");
    assert_refused(&[&entry, &funds, &funds], "890 is listed twice");
    Ok(())
}

#[test]
fn a_network_needs_validators_and_tokens() -> Result<()> {
    let entry = validator("//own", "//own")?;
    assert_refused(&[&account(ETHEREUM_ACCOUNT, 1)], "needs from 1 to 100");
    assert_refused(&[&entry], "fund at least one");
    assert_refused(&[&entry, &account(ETHEREUM_ACCOUNT, 0)], "nonzero");
    Ok(())
}

#[test]
fn a_mistyped_address_is_refused() -> Result<()> {
    let entry = validator("//own", "//own")?;
    assert_refused(&[&entry, &account(&ETHEREUM_ACCOUNT[..41], 1)], "not an Ethereum address");
    assert_refused(&[&entry, &account("5Grwva", 1)], "not an SS58 address");
    Ok(())
}
