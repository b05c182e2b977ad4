//! A consortium's own genesis, from a file of its validators and funded accounts.

use std::{collections::BTreeSet, fs, num::NonZeroU64, path::Path};

use anyhow::{Context, Error, Result, ensure};
use sc_service::ChainType;
use serde::Deserialize;
use sp_runtime::AccountId32;

use super::{ChainId, Genesis, Validator, development, parse_account};
use crate::runtime::MAX_VALIDATORS;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Consortium {
    name: String,
    id: ChainId,
    #[serde(default, rename = "validator")]
    validators: Vec<Validator>,
    #[serde(default, rename = "account")]
    accounts: Vec<Account>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Account {
    address: String,
    tokens: NonZeroU64,
}

/// The spec as JSON with raw storage, so that every node gets the same genesis hash from it.
pub fn spec(file: &Path) -> Result<String> {
    let text =
        fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    let genesis = parse(&text).with_context(|| file.display().to_string())?;
    genesis
        .into_spec()
        .as_json(true)
        .map_err(Error::msg)
        .context("the runtime refuses this genesis")
}

fn parse(text: &str) -> Result<Genesis> {
    let Consortium { name, id, validators, accounts } = toml::from_str(text)?;
    let well_known = development::well_known_keys()?;
    check_validators(&validators, &well_known)?;
    let funds = funds(&accounts, &well_known)?;
    Ok(Genesis { name, id, kind: ChainType::Live, validators, funds })
}

fn check_validators(validators: &[Validator], well_known: &BTreeSet<AccountId32>) -> Result<()> {
    ensure!(
        (1..=MAX_VALIDATORS).contains(&validators.len()),
        "a network needs from 1 to {MAX_VALIDATORS} [[validator]] entries"
    );
    let mut seen = BTreeSet::new();
    for (number, validator) in (1..).zip(validators) {
        for (role, key) in [("aura", validator.aura.0), ("grandpa", validator.grandpa.0)] {
            ensure!(
                !well_known.contains(&AccountId32::new(key)),
                "validator {number}'s {role} key is a development key, whose secret is public"
            );
            ensure!(seen.insert(key), "validator {number}'s {role} key is listed twice");
        }
    }
    Ok(())
}

fn funds(
    accounts: &[Account],
    well_known: &BTreeSet<AccountId32>,
) -> Result<Vec<(AccountId32, u64)>> {
    ensure!(!accounts.is_empty(), "fund at least one [[account]]: no token is made after genesis");
    let mut seen = BTreeSet::new();
    let fund = |Account { address, tokens }: &Account| {
        let account = parse_account(address)?;
        ensure!(
            !well_known.contains(&account),
            "{address} is a development account, whose secret is public"
        );
        ensure!(seen.insert(account.clone()), "{address} is listed twice");
        Ok((account, tokens.get()))
    };
    accounts.iter().map(fund).collect()
}
