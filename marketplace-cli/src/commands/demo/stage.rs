//! The temporary home that the demo's commands run in.

use std::{
    ffi::{OsStr, OsString},
    fs::File,
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use anyhow::{Result, ensure};
use clap::Parser;
use rand::{
    distributions::{Alphanumeric, DistString},
    rngs::OsRng,
};
use serde_json::Value;
use tempfile::TempDir;
use zeroize::Zeroizing;

use crate::{
    cli::Cli,
    context::{Context, Unlocked},
    home::Home,
    secrets::PasswordSource,
    shell::Shell,
};

/// A temporary home, and the shell that the story is told on.
pub struct Stage {
    dir: TempDir,
    context: Context,
    audience: Shell,
}

impl Stage {
    pub fn new(audience: Shell) -> Result<Self> {
        let dir = tempfile::Builder::new().prefix("twinmarket-demo-").tempdir()?;
        // Nobody ever learns it, so a home that a crash leaves behind cannot be read.
        let password = Zeroizing::new(Alphanumeric.sample_string(&mut OsRng, 32));
        let context = Context {
            home: Home(dir.path().join("home")),
            account: None,
            chain: None,
            password: PasswordSource::Known(password),
            shell: Shell::unattended(),
            unlocked: Some(Unlocked::default()),
        };
        Ok(Self { dir, context, audience })
    }

    pub fn write(&self, name: &str, fill: fn(&mut dyn Write) -> io::Result<()>) -> Result<PathBuf> {
        let path = self.dir.path().join(name);
        let mut file = BufWriter::new(File::create(&path)?);
        fill(&mut file)?;
        file.flush()?;
        Ok(path)
    }

    /// Runs `line`, followed by `more` as whole arguments.
    pub async fn run_with(
        &self,
        role: &str,
        line: &str,
        more: &[impl AsRef<OsStr>],
    ) -> Result<Value> {
        let words = ["twinmarket"].into_iter().chain(line.split(' ')).map(OsString::from);
        let command = Cli::try_parse_from(words.chain(more.iter().map(OsString::from)))?.command;
        let output = command.run(&self.context_of(role)).await?;
        ensure!(output.succeeded, "`twinmarket {line}` failed: {}", output.json);
        Ok(output.json)
    }

    pub async fn run(&self, role: &str, line: &str) -> Result<Value> {
        self.run_with(role, line, &[] as &[&str]).await
    }

    /// For a step that no command takes.
    pub fn context_of(&self, role: &str) -> Context {
        Context { account: Some(role.to_owned()), ..self.context.clone() }
    }

    /// One pass of the owner's relayer. With no buyer to time its proofs, it need not pace them.
    pub async fn relay(&self) -> Result<Value> {
        self.run("owner", "relayer run --once --pace 0s").await
    }

    pub fn tell(&self, role: &str, text: String) -> Result<()> {
        self.audience.narrate(format_args!("{role:<9} {}", text.replace('\n', "\n          ")))
    }
}
