//! `twin backup` and `twin restore`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;
use twinmarket_relayer::{Backup, Holdings};
use twinmarket_twin::Twin;
use twinmarket_vault::{self as vault, Password, Vault};

use crate::{
    context::{Context, PURCHASES, TWIN},
    secrets::PasswordSource,
    shell::Output,
};

#[derive(Args)]
struct Place {
    file: PathBuf,
    /// Read the backup's password from this file [default: the account's password]
    #[arg(long, value_name = "FILE")]
    backup_password_file: Option<PathBuf>,
}

/// Write one encrypted file with the twin, its ledger and its open orders
#[derive(Args)]
#[command(after_help = "\
The account's signing key is not in it. Keep the recovery phrase too.

Example:
  twinmarket twin backup twin.backup")]
pub struct Save {
    #[command(flatten)]
    place: Place,
}

/// Bring a twin back from a backup. It never lowers the privacy ledger
#[derive(Args)]
#[command(after_help = "\
On a new machine, first bring the account back with `twinmarket wallet import`.

Example:
  twinmarket twin restore twin.backup")]
pub struct Restore {
    #[command(flatten)]
    place: Place,
}

impl Place {
    /// The account's vault, and the password that the backup has.
    fn unlock(&self, context: &Context) -> Result<(Vault, Password)> {
        let (name, _) = context.account()?;
        let password = context.password.existing(&name)?;
        let vault = context.home.keystore().unlock_vault(&name, &password)?;
        let own =
            self.backup_password_file.clone().map(|file| PasswordSource::File(file).fresh(&name));
        Ok((vault, own.transpose()?.unwrap_or(password)))
    }
}

impl Save {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (vault, password) = self.place.unlock(context)?;
        context.shell.confirm_replacing(&self.place.file)?;
        let holdings = Holdings::new(vault.child(TWIN)?);
        let backup = Backup::take(context.address()?, &holdings, &vault.child(PURCHASES)?).await?;
        backup.save(&self.place.file, &password)?;
        let file = self.place.file.display().to_string();
        Ok(Output::new(json!({ "file": file }), format!("Wrote the encrypted backup {file}.")))
    }
}

impl Restore {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (vault, password) = self.place.unlock(context)?;
        let backup = Backup::load(&self.place.file, &password)?;
        let (account, taken_of) = (context.address()?, backup.account());
        if account != taken_of {
            context.shell.confirm(&format!(
                "The backup is of another account, {taken_of}, which keeps its listings, orders and \
                 relayer keys. `twinmarket wallet import` brings that one back."
            ))?;
        }
        let twin_vault = make_room(context, &vault)?;
        let (twin, holdings) = (Twin::new(twin_vault.clone()), Holdings::new(twin_vault.clone()));
        backup.restore(account, &holdings, &vault.child(PURCHASES)?).await?;
        if account != taken_of {
            // This account's relayer will never look for them.
            if let Err(cause) = context.count_what_is_spent(&twin_vault, taken_of).await {
                context.shell.warn(format_args!(
                    "the privacy ledger lacks what that account sold after the backup. Restore \
                     again when its chain can be used. {cause}"
                ));
            }
        } else if holdings.has_listed()? {
            context.shell.say(
                "The relayer's next pass adds any later sales on the chain to the privacy ledger.",
            );
        }

        let days = twin.timeline()?.days().len();
        Ok(Output::new(
            json!({ "days": days }),
            format!("Restored the twin, with data on {days} days."),
        ))
    }
}

/// The twin's vault, once its owner has agreed to lose what is in it.
fn make_room(context: &Context, account: &Vault) -> Result<Vault> {
    let vault = match account.child(TWIN) {
        Err(vault::Error::Damaged { .. }) => {
            context.shell.confirm(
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
        _ => context.shell.confirm(
            "The backup replaces this twin's data, and whatever was added since is lost.",
        )?,
    }
    Ok(vault)
}
