//! `twin`.

mod backup;
mod budget;
mod export;
mod import;
mod log;
mod profile;
mod pull;
mod risk;
mod show;
mod view;

use anyhow::Result;
use clap::Subcommand;
pub use import::Import;
use twinmarket_app::{App, twin::Withdrawn};

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Import(import::Import),
    Pull(pull::Pull),
    Log(log::Log),
    Profile(profile::Profile),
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
        let app = &context.app;
        match self {
            Self::Import(command) => command.run(app),
            Self::Pull(command) => command.run(app),
            Self::Log(command) => command.run(app),
            Self::Profile(command) => command.run(app),
            Self::Show => {
                app.recall_prediction().await?;
                show::show(app.twin_summary()?)
            }
            Self::Risk => risk::days(context).await,
            Self::Days(command) => command.run(app),
            Self::Conditions => view::conditions(app),
            Self::Notes => view::notes(app),
            Self::Budget(command) => command.run(app),
            Self::Export(command) => command.run(context),
            Self::Backup(command) => command.run(app).await,
            Self::Restore(command) => command.run(app).await,
            Self::Erase => erase(app).await,
        }
    }
}

async fn erase(app: &App) -> Result<Output> {
    let erased = app.erase_twin().await?;
    let on_chain = erased.withdrawn.as_ref().map(|Withdrawn { revoked, delisted, .. }| {
        format!("Revoked {revoked} grant(s) and withdrew {delisted} listing(s).\n")
    });
    let gone =
        "Erased the twin, its key and its snapshots. Backups and exports are yours to delete.";
    Output::new(erased, on_chain.unwrap_or_default() + gone)
}
