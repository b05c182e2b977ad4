//! The accounts that the pages may act as.

use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use twinmarket_node_client::Wallet;

use crate::{context::Context, home::Home, secrets::PasswordSource, shell::Shell};

/// They are unlocked once, at the start, so no password passes through a browser.
pub struct Accounts {
    home: Home,
    chain: Option<String>,
    /// The account in `--account`, beside which the pages know of no other.
    chosen: Option<String>,
    wallets: BTreeMap<String, Wallet>,
}

impl Accounts {
    /// An account that was not asked for by name may stay locked.
    pub fn unlock(context: &Context) -> Result<Self> {
        let mut wallets = BTreeMap::new();
        if let Some(name) = &context.account {
            wallets.insert(name.clone(), context.wallet()?);
        } else {
            for (name, _) in context.home.keystore().list()? {
                match (Context { account: Some(name.clone()), ..context.clone() }).wallet() {
                    Ok(wallet) => drop(wallets.insert(name, wallet)),
                    Err(cause) => context.shell.warn(format_args!("{name} stays locked. {cause}")),
                }
            }
        }
        let Context { home, chain, account: chosen, .. } = context.clone();
        Ok(Self { home, chain, chosen, wallets })
    }

    pub fn describe(&self) -> Result<Value> {
        let accounts = self.home.keystore().list()?.into_iter();
        let shown = accounts.filter(|(name, _)| self.chosen.as_ref().is_none_or(|it| it == name));
        Ok(shown
            .map(|(name, id)| {
                let locked = !self.wallets.contains_key(&name);
                json!({ "name": name, "address": id.address(), "locked": locked })
            })
            .collect())
    }

    /// A context that holds the keys of `account` alone, and has no way to get others.
    pub fn context(&self, account: Option<String>) -> Result<Context> {
        let wallet = account.as_ref().and_then(|name| self.wallets.get_key_value(name));
        ensure!(
            account.is_none() || wallet.is_some(),
            "That account is not unlocked. Start again with `twinmarket serve --account NAME`."
        );
        let unlocked = wallet.map(|(name, wallet)| (name.clone(), wallet.clone()));
        Ok(Context {
            home: self.home.clone(),
            account,
            chain: self.chain.clone(),
            password: PasswordSource::Known(String::new().into()),
            shell: Shell::silent(),
            unlocked: Some(Rc::new(RefCell::new(unlocked.into_iter().collect()))),
        })
    }
}
