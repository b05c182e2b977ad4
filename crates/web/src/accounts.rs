//! The accounts that the pages may act as.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};
use serde::Serialize;
use twinmarket_app::{App, Unattended, protocol::Address};

/// They are unlocked once, at the start, so no password passes through a browser. Each `App` here
/// holds one account's keys at most, and has no way to get others.
pub struct Accounts {
    public: App,
    /// The account that was asked for by name, beside which the pages know of no other.
    chosen: Option<String>,
    unlocked: BTreeMap<String, App>,
}

#[derive(Serialize)]
pub struct Account {
    name: String,
    address: Address,
    locked: bool,
}

impl Accounts {
    /// An account that was not asked for by name may stay locked.
    pub fn unlock(app: &App, warn: impl Fn(&str)) -> Result<Self> {
        let unlock = |name: &str| {
            let account = app.acting_as(name);
            account.unlock()?;
            anyhow::Ok((name.to_owned(), account.with_dialog(Unattended::default())))
        };
        let mut unlocked = BTreeMap::new();
        if let Some(name) = app.chosen_account() {
            unlocked.extend([unlock(name)?]);
        } else {
            for account in app.accounts()? {
                match unlock(&account.name) {
                    Ok(named) => unlocked.extend([named]),
                    Err(cause) => warn(&format!("{} stays locked. {cause}", account.name)),
                }
            }
        }
        Ok(Self {
            public: app.locked().with_dialog(Unattended::default()),
            chosen: app.chosen_account().map(str::to_owned),
            unlocked,
        })
    }

    pub fn list(&self) -> Result<Vec<Account>> {
        let accounts = self.public.accounts()?.into_iter();
        let shown = accounts.filter(|it| self.chosen.as_ref().is_none_or(|name| *name == it.name));
        Ok(shown
            .map(|it| Account {
                locked: !self.unlocked.contains_key(&it.name),
                name: it.name,
                address: it.address,
            })
            .collect())
    }

    /// With no account, one that holds no key.
    pub fn app(&self, account: Option<&str>) -> Result<&App> {
        account.map_or(Some(&self.public), |name| self.unlocked.get(name)).context(
            "That account is not unlocked. Start again with `twinmarket serve --account NAME`.",
        )
    }
}
