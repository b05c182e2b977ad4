//! `completions` and `manual`.

use std::{fs, path::PathBuf};

use anyhow::Result;
use clap::{Args, CommandFactory};
use serde::Serialize;
use twinmarket_vault as vault;

use crate::{cli::Cli, context::Context, shell::Output};

/// Print the script with which a shell completes commands and options
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket completions bash
  twinmarket completions fish")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, context: &Context) -> Result<Output> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "twinmarket", &mut script);
        context.shell.print_document(&script)?;
        Output::already_printed()
    }
}

/// Write a man page for the program and for each command
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket manual man1")]
pub struct Manual {
    /// The folder to write them in
    folder: PathBuf,
}

#[derive(Serialize)]
struct ManPages {
    folder: String,
}

impl Manual {
    pub fn run(self) -> Result<Output> {
        let Self { folder } = self;
        fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
            .map_err(vault::Error::io(&folder))?;
        let folder = folder.display().to_string();
        let text = format!("Wrote the man pages in {folder}.");
        Output::new(ManPages { folder }, text)
    }
}
