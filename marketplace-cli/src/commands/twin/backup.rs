//! `twin backup` and `twin restore`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::{App, SecretText};

use crate::{secrets::first_line, shell::Output};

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
    fn password(&self) -> Result<Option<SecretText>> {
        self.backup_password_file.as_deref().map(first_line).transpose()
    }
}

impl Save {
    pub async fn run(self, app: &App) -> Result<Output> {
        let backup = app.back_up(&self.place.file, self.place.password()?).await?;
        Output::new(&backup, format!("Wrote the encrypted backup {}.", backup.file))
    }
}

impl Restore {
    pub async fn run(self, app: &App) -> Result<Output> {
        let twin = app.restore(&self.place.file, self.place.password()?).await?;
        Output::new(&twin, format!("Restored the twin, with data on {} days.", twin.days))
    }
}
