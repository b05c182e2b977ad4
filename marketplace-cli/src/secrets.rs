//! Getting passwords, tokens and recovery phrases, never from an argument, which other users could see.

use std::{
    env, fs,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow, bail, ensure};
use twinmarket_node_client::Phrase;
use twinmarket_vault::Password;
use zeroize::Zeroizing;

const PASSWORD_VARIABLE: &str = "TWINMARKET_PASSWORD";

/// Where the password comes from.
#[derive(Clone)]
pub enum PasswordSource {
    File(PathBuf),
    Known(Zeroizing<String>),
    /// With what to do in its place where there is no terminal.
    Prompt(&'static str),
}

impl PasswordSource {
    pub fn new(file: Option<PathBuf>) -> Result<Self> {
        Ok(match (file, env::var(PASSWORD_VARIABLE)) {
            (Some(path), _) => Self::File(path),
            (None, Ok(text)) => Self::Known(Zeroizing::new(text)),
            (None, Err(env::VarError::NotPresent)) => {
                Self::Prompt("--password-file or set TWINMARKET_PASSWORD")
            }
            (None, Err(env::VarError::NotUnicode(_))) => {
                bail!("{PASSWORD_VARIABLE} is not UTF-8 text.")
            }
        })
    }

    /// The password of an account that exists.
    pub fn existing(&self, account: &str) -> Result<Password> {
        Ok(Password::new(self.text(&format!("Password for {account}: "))?.as_str()))
    }

    /// The password for a new account. A person types it twice.
    pub fn fresh(&self, account: &str) -> Result<Password> {
        Ok(Password::new(self.fresh_text(account)?.as_str()))
    }

    pub fn fresh_text(&self, subject: &str) -> Result<Zeroizing<String>> {
        let text = self.text(&format!("New password for {subject}: "))?;
        ensure!(
            !text.is_empty(),
            "The password is empty. Choose one, as it protects your data and money."
        );
        if matches!(self, Self::Prompt(_)) {
            ensure!(text == self.text("The same again: ")?, "The two passwords differ. Try again.");
        }
        Ok(text)
    }

    pub fn text(&self, prompt: &str) -> Result<Zeroizing<String>> {
        match self {
            Self::Known(text) => Ok(text.clone()),
            Self::File(path) => first_line(path),
            Self::Prompt(instead) => {
                rpassword::prompt_password(prompt).map(Zeroizing::new).map_err(|_| {
                    anyhow!(
                        "A password is needed and there is no terminal to ask on. Give {instead}."
                    )
                })
            }
        }
    }
}

/// A recovery phrase from `file`, or else from a hidden prompt or standard input.
pub fn read_phrase(file: Option<&Path>) -> Result<Phrase> {
    let words = match file {
        Some(path) => read(path)?,
        None if io::stdin().is_terminal() => {
            Zeroizing::new(rpassword::prompt_password("Recovery phrase: ")?)
        }
        None => Zeroizing::new(io::read_to_string(io::stdin())?),
    };
    Ok(Phrase::parse(&words)?)
}

/// A server's bearer token from `file`, or else from the environment, if either has one.
pub fn read_token(file: Option<&Path>) -> Result<Option<Zeroizing<String>>> {
    let from_environment = || Ok(env::var("TWINMARKET_TOKEN").ok().map(Zeroizing::new));
    let token = file.map_or_else(from_environment, |path| first_line(path).map(Some))?;
    Ok(token.map(|token| Zeroizing::new(token.trim().to_owned())).filter(|token| !token.is_empty()))
}

fn first_line(path: &Path) -> Result<Zeroizing<String>> {
    Ok(Zeroizing::new(read(path)?.lines().next().unwrap_or_default().to_owned()))
}

/// Without the byte-order mark that some editors add.
pub fn read(path: &Path) -> Result<Zeroizing<String>> {
    let text = fs::read_to_string(path)
        .map_err(|cause| anyhow!("Cannot read {}: {cause}.", path.display()))?;
    Ok(Zeroizing::new(Zeroizing::new(text).trim_start_matches('\u{feff}').to_owned()))
}
