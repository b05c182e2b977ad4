//! `audit`.

mod access;
mod export;
mod log;
mod receipt;
mod verify;

use anyhow::Result;
use clap::Subcommand;

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Log(log::Log),
    Access(access::WhoHasAccessed),
    Export(export::Export),
    Receipt(receipt::CheckReceipt),
    Verify(verify::Verify),
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        match self {
            Self::Log(command) => command.run(context).await,
            Self::Access(command) => command.run(context).await,
            Self::Export(command) => command.run(context).await,
            Self::Receipt(command) => command.run(context).await,
            Self::Verify(command) => command.run(context).await,
        }
    }
}
