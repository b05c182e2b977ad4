//! `twin`.

mod backup;
mod budget;
mod erase;
mod export;
mod import;
mod log;
mod pull;
mod risk;
mod show;
mod sparkline;
mod view;

use anyhow::Result;
use clap::Subcommand;
pub use import::Import;

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Import(import::Import),
    Pull(pull::Pull),
    Log(log::Log),
    /// Show what the twin holds: coverage, trends, conditions, risk, and its quality with the reasons
    #[command(after_help = "Example:\n  twinmarket twin show")]
    Show,
    Days(view::Days),
    /// Show the risk that the twin's model gives on each day. It is no diagnosis
    #[command(after_help = "Example:\n  twinmarket twin risk --json")]
    Risk,
    /// Show the diagnoses in the twin. They are never for sale
    #[command(after_help = "Example:\n  twinmarket twin conditions --json")]
    Conditions,
    /// Show the notes in the twin. They never leave this machine
    #[command(after_help = "Example:\n  twinmarket twin notes")]
    Notes,
    Budget(budget::Budget),
    Export(export::Export),
    Backup(backup::Save),
    Restore(backup::Restore),
    /// Revoke and delist everything, then destroy the twin, its key and its snapshots
    #[command(after_help = "\
The account and its money stay. So does the privacy ledger, which holds no health data.

Example:
  twinmarket twin erase")]
    Erase,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        match self {
            Self::Import(command) => command.run(context),
            Self::Pull(command) => command.run(context),
            Self::Log(command) => command.run(context),
            Self::Show => show::show(&context.twin_vault()?),
            Self::Risk => risk::days(context),
            Self::Days(command) => command.run(context),
            Self::Conditions => view::conditions(&context.timeline()?),
            Self::Notes => view::notes(&context.timeline()?),
            Self::Budget(command) => command.run(context),
            Self::Export(command) => command.run(context),
            Self::Backup(command) => command.run(context).await,
            Self::Restore(command) => command.run(context).await,
            Self::Erase => erase::erase(context).await,
        }
    }
}
