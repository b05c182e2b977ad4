//! The `twinmarket` command: arguments, prompts and printing. `twinmarket_app` does the work.

mod cli;
mod commands;
mod context;
mod numbered;
mod parse;
mod progress;
mod secrets;
mod shell;
mod signal;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use crate::{cli::Cli, context::Context, shell::Shell};

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let Cli { globals, command } = Cli::from_arg_matches(&matches).unwrap_or_else(|it| it.exit());
    let shell = Shell::new(globals.json);
    let run = async {
        let mut context = Context::new(globals, shell)?;
        if let Some(record) = numbered::record_in(&matches) {
            context.app = context.app.on_market_of(record).await?;
        }
        let output = command.run(&context).await?;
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
