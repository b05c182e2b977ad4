//! The dialog with a person at a terminal, or with a script that stands in for one.

use std::io::{self, Write};

use anyhow::{Result, bail};
use twinmarket_app::{Dialog, Progress, SecretText};

use crate::{
    progress::ProgressLine,
    secrets::PasswordSource,
    shell::{Shell, printable},
};

pub struct Terminal {
    shell: Shell,
    password: PasswordSource,
    assume_yes: bool,
    progress: ProgressLine,
}

impl Terminal {
    pub fn new(shell: Shell, password: PasswordSource, assume_yes: bool) -> Self {
        Self { shell, password, assume_yes, progress: ProgressLine::default() }
    }
}

impl Dialog for Terminal {
    fn password(&self, account: &str) -> Result<SecretText> {
        self.password.existing(account)
    }

    fn new_password(&self, account: &str) -> Result<SecretText> {
        self.password.fresh(account)
    }

    fn confirm(&self, caution: &str) -> Result<()> {
        if self.assume_yes {
            self.say(caution);
            return Ok(());
        }
        if !self.shell.is_attended() {
            bail!("{caution} Nothing was done. Add --yes to confirm it.");
        }
        write!(io::stderr(), "{} Go on? [y/N] ", printable(caution))?;
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        if !matches!(answer.trim().to_lowercase().as_str(), "y" | "yes") {
            bail!("Stopped. Nothing was done.");
        }
        Ok(())
    }

    fn review(&self, notice: &str) -> Result<()> {
        if self.shell.is_attended() {
            return self.confirm(notice);
        }
        self.say(notice);
        Ok(())
    }

    fn say(&self, text: &str) {
        self.shell.say(text);
    }

    fn warn(&self, text: &str) {
        self.shell.warn(text);
    }

    fn progress(&self, progress: Progress<'_>) {
        self.progress.show(progress);
    }
}
