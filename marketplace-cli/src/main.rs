//! The `twinmarket` command: arguments and output only.

mod cli;
mod commands;
mod context;
mod faucet;
mod home;
mod parse;
mod secrets;
mod shell;
mod signal;

use std::process::ExitCode;

use clap::Parser;

use crate::{cli::Cli, context::Context, shell::Shell};

fn main() -> ExitCode {
    let Cli { globals, command } = Cli::parse();
    let shell = Shell::new(globals.json, globals.yes);
    let run = async {
        let output = command.run(&Context::new(globals, shell)?).await?;
        shell.print(&output)?;
        anyhow::Ok(output.succeeded)
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let outcome = runtime.map_err(Into::into).and_then(|runtime| {
        let outcome = runtime.block_on(run);
        // A service that was told to stop may have left a thread waiting on a lock or a server.
        runtime.shutdown_background();
        outcome
    });
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            shell.error(error);
            ExitCode::FAILURE
        }
    }
}
