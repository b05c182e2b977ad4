//! The `twinmarket` command: arguments and output only.

mod cli;
mod commands;
mod context;
mod home;
mod parse;
mod secrets;
mod shell;
mod signal;

use std::process::ExitCode;

use clap::Parser;

use crate::{cli::Cli, context::Context, shell::Shell};

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Cli { globals, command } = Cli::parse();
    let shell = Shell::new(globals.json, globals.yes);
    let run = async {
        let output = command.run(&Context::new(globals, shell)?).await?;
        shell.print(&output)?;
        anyhow::Ok(output.succeeded)
    };
    match run.await {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            shell.error(error);
            ExitCode::FAILURE
        }
    }
}
