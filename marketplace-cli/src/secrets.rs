//! Getting passwords, tokens and recovery phrases, never from an argument, which other users could see.

use std::{
    env,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow, bail, ensure};
use twinmarket_app::{SecretText, read_text, wallet::Phrase};

const PASSWORD_VARIABLE: &str = "TWINMARKET_PASSWORD";

/// Where the password comes from.
#[derive(Clone)]
pub enum PasswordSource {
    File(PathBuf),
    Known(SecretText),
    /// With what to do in its place where there is no terminal.
    Prompt(&'static str),
}

impl PasswordSource {
    pub fn new(file: Option<PathBuf>) -> Result<Self> {
        Ok(match (file, env::var(PASSWORD_VARIABLE)) {
            (Some(path), _) => Self::File(path),
            (None, Ok(text)) => Self::Known(SecretText::new(text)),
            (None, Err(env::VarError::NotPresent)) => {
                Self::Prompt("--password-file or set TWINMARKET_PASSWORD")
            }
            (None, Err(env::VarError::NotUnicode(_))) => {
                bail!("{PASSWORD_VARIABLE} is not UTF-8 text.")
            }
        })
    }

    pub fn existing(&self, subject: &str) -> Result<SecretText> {
        self.text(&format!("Password for {subject}: "))
    }

    /// A password that is being chosen. A person types it twice.
    pub fn fresh(&self, subject: &str) -> Result<SecretText> {
        let text = self.text(&format!("New password for {subject}: "))?;
        if matches!(self, Self::Prompt(_)) && !text.is_empty() {
            ensure!(text == self.text("The same again: ")?, "The two passwords differ. Try again.");
        }
        Ok(text)
    }

    pub fn text(&self, prompt: &str) -> Result<SecretText> {
        match self {
            Self::Known(text) => Ok(text.clone()),
            Self::File(path) => first_line(path),
            Self::Prompt(instead) => {
                rpassword::prompt_password(prompt).map(SecretText::new).map_err(|_| {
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
        Some(path) => read_text(path)?,
        None if io::stdin().is_terminal() => {
            SecretText::new(rpassword::prompt_password("Recovery phrase: ")?)
        }
        None => SecretText::new(io::read_to_string(io::stdin())?),
    };
    Ok(Phrase::parse(&words)?)
}

/// A server's bearer token from `file`, or else from the environment, if either has one.
pub fn read_token(file: Option<&Path>) -> Result<Option<SecretText>> {
    let from_environment = || Ok(env::var("TWINMARKET_TOKEN").ok().map(SecretText::new));
    let token = file.map_or_else(from_environment, |path| first_line(path).map(Some))?;
    Ok(token
        .map(|token| SecretText::new(token.trim().to_owned()))
        .filter(|token| !token.is_empty()))
}

pub fn first_line(path: &Path) -> Result<SecretText> {
    Ok(SecretText::new(read_text(path)?.lines().next().unwrap_or_default().to_owned()))
}
