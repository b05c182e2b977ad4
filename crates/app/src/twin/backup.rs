//! One encrypted file with the twin, its ledger and its open orders.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use twinmarket_ledger::Spending;
use twinmarket_sale::{Backup, Holdings};
use twinmarket_twin::Twin;
use twinmarket_vault::{self as vault, Password, Vault};

use crate::{
    App, SecretText, Written,
    dialog::chosen,
    home::{PURCHASES, TWIN},
};

/// A twin that came back from a backup.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Restored {
    /// How many days have a value.
    pub days: usize,
}

impl App {
    /// Writes a backup under `password`, or else under the account's. It holds no signing key.
    pub async fn back_up(&self, out: &Path, password: Option<SecretText>) -> Result<Written> {
        let (vault, password) = self.unlock_for_backup(password)?;
        self.confirm_replacing(out)?;
        let holdings = Holdings::new(vault.child(TWIN)?);
        let backup = Backup::take(self.address()?, &holdings, &vault.child(PURCHASES)?).await?;
        backup.save(out, &password)?;
        Ok(Written::at(out))
    }

    /// Brings a twin back from what [`Self::back_up`] wrote. It never lowers the privacy ledger.
    pub async fn restore(&self, file: &Path, password: Option<SecretText>) -> Result<Restored> {
        let (vault, password) = self.unlock_for_backup(password)?;
        let backup = Backup::load(file, &password)?;
        let account = self.address()?;
        let taken_of = backup.account();
        if account != taken_of {
            self.dialog.confirm(&format!(
                "The backup is of another account, {taken_of}, which keeps its listings, orders and \
                 relayer keys. `twinmarket wallet import` brings that one back."
            ))?;
        }
        let twin_vault = self.make_room(&vault)?;
        let holdings = Holdings::new(twin_vault.clone());
        let before = holdings.ledger().spending().ok();
        backup.restore(account, &holdings, &vault.child(PURCHASES)?).await?;
        if let Ok(after) = holdings.ledger().spending() {
            self.warn_of_other_cap(before, after);
        }
        if (account != taken_of || holdings.has_listed()?)
            && let Err(cause) = self.rejoin(taken_of, &holdings).await
        {
            self.warn(format_args!(
                "this home may lack a market that the twin is listed on. Restore again when its \
                 chain can be used. {cause}"
            ));
        }
        if account != taken_of {
            // This account's relayer will never look for them.
            let counted = async {
                self.count_what_is_spent(&self.market().await?, &twin_vault, taken_of).await
            };
            if let Err(cause) = counted.await {
                self.warn(format_args!(
                    "the privacy ledger lacks what that account sold after the backup. Restore \
                     again when its chain can be used. {cause}"
                ));
            }
        } else if holdings.has_listed()? {
            self.say(
                "The relayer's next pass adds any later sales on the chain to the privacy ledger.",
            );
        }
        Ok(Restored { days: Twin::new(twin_vault).timeline()?.days().len() })
    }

    /// With no ledger to compare it with, a backup's cap holds even if it was lowered since.
    fn warn_of_other_cap(
        &self,
        before: Option<Spending>,
        Spending { cap, is_daily, .. }: Spending,
    ) {
        let was_daily = before.is_some_and(|it| it.is_daily);
        if was_daily && !is_daily {
            self.warn(
                "the backup's cap is a lifetime one, which is stricter and now holds. \
                 `twinmarket twin budget --daily` makes it daily again.",
            );
        } else if is_daily && !was_daily || before.is_none_or(|it| it.cap < cap) {
            let scope = if is_daily { "for each day" } else { "for life" };
            self.warn(format_args!(
                "the backup's cap of ε = {cap} {scope} now holds. If you had lowered it since, do \
                 so again with `twinmarket twin budget` before the relayer runs."
            ));
        }
    }

    /// The account's vault, and the password that the backup has.
    fn unlock_for_backup(&self, own: Option<SecretText>) -> Result<(Vault, Password)> {
        let (name, _) = self.account()?;
        let password = self.password(&name)?;
        let vault = self.home.keystore().unlock_vault(&name, &password)?;
        let own = own.map(chosen).transpose()?;
        Ok((vault, own.map_or(password, |text| Password::new(text.as_str()))))
    }

    /// The twin's vault, once its owner has agreed to lose what is in it.
    fn make_room(&self, account: &Vault) -> Result<Vault> {
        let vault = match account.child(TWIN) {
            Err(vault::Error::Damaged { .. }) => {
                self.dialog.confirm(
                    "The twin's key is damaged or missing. The backup replaces all its files.",
                )?;
                account.erase_child(TWIN, &[])?;
                return Ok(account.child(TWIN)?);
            }
            other => other?,
        };
        match Twin::new(vault.clone()).timeline() {
            Ok(timeline) if timeline.is_empty() => {}
            Err(newer @ twinmarket_twin::Error::Store(vault::Error::TooNew { .. })) => {
                return Err(newer.into());
            }
            _ => self.dialog.confirm(
                "The backup replaces this twin's data, and whatever was added since is lost.",
            )?,
        }
        Ok(vault)
    }
}
