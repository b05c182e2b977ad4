//! The temporary home that the demo is played in, and its parties.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::{Result, bail};
use rand::{
    distributions::{Alphanumeric, DistString},
    rngs::OsRng,
};
use tempfile::TempDir;
use twinmarket_app::{
    App, Dialog, Progress, SecretText,
    consent::Consent,
    protocol::{Amount, ListingId, Purpose},
    relayer::RelayerOptions,
    wallet::Phrase,
};

use crate::{progress::ProgressLine, shell::Shell};

pub struct Stage {
    dir: TempDir,
    audience: Shell,
    /// For the parties that need no account.
    pub anyone: App,
    pub owner: App,
    pub insurer: App,
}

/// Shows progress, and neither talks nor asks.
struct Prompter {
    password: SecretText,
    progress: ProgressLine,
}

impl Dialog for Prompter {
    fn password(&self, _: &str) -> Result<SecretText> {
        Ok(self.password.clone())
    }

    fn confirm(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn progress(&self, progress: Progress<'_>) {
        self.progress.show(progress);
    }
}

impl Stage {
    pub fn new(audience: Shell) -> Result<Self> {
        let dir = tempfile::Builder::new().prefix("twinmarket-demo-").tempdir()?;
        // Nobody ever learns it, so a home that a crash leaves behind cannot be read.
        let password = Alphanumeric.sample_string(&mut OsRng, 32).into();
        let prompter = Prompter { password, progress: ProgressLine::default() };
        let anyone = App::new(Some(dir.path().join("home")), prompter)?;
        let (owner, insurer) = (anyone.acting_as("owner"), anyone.acting_as("insurer"));
        Ok(Self { dir, audience, anyone, owner, insurer })
    }

    pub fn write(&self, name: &str, fill: fn(&mut dyn Write) -> io::Result<()>) -> Result<PathBuf> {
        let path = self.dir.path().join(name);
        let mut file = BufWriter::new(File::create(&path)?);
        fill(&mut file)?;
        file.flush()?;
        Ok(path)
    }

    /// Consent for the insurer to make statistics, which does not yet say of what.
    pub fn consent(&self, listing: ListingId) -> Result<Consent> {
        Ok(Consent::new(listing, Some(self.insurer.address()?), vec![Purpose::Actuarial]))
    }

    /// One pass of the owner's relayer, and what it paid them. With no buyer to time its proofs, it
    /// need not pace them.
    pub async fn relay(&self) -> Result<Amount> {
        let mut options = RelayerOptions::default();
        options.pace = Some(Duration::ZERO);
        let news = self.owner.relayers(options).await?.run_once().await?;
        if let Some(error) = news.errors.first() {
            bail!("The relayer failed: {error}");
        }
        Ok(news.paid)
    }

    pub fn tell(&self, role: &str, text: String) -> Result<()> {
        self.audience.narrate(format_args!("{role:<9} {}", text.replace('\n', "\n          ")))
    }
}

/// Makes the account that `party` acts as.
pub async fn enter(party: &App) -> Result<()> {
    let name = party.chosen_account().unwrap_or_default();
    party.add_account(name, &Phrase::generate()?, None).await.map(drop)
}
