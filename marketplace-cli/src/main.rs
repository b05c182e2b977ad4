//! The `twinmarket` command: arguments, prompts and printing. `twinmarket_app` does the work.

mod cli;
mod commands;
mod context;
mod parse;
mod progress;
mod secrets;
mod shell;
mod signal;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use crate::{cli::Cli, context::Context, shell::Shell};

fn main() -> ExitCode {
    let Cli { globals, command } = Cli::parse();
    let shell = Shell::new(globals.json);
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
