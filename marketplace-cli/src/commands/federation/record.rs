//! `federation record`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::Subcommand;
use twinmarket_app::{App, protocol::FederationId, read_text};

use super::status;
use crate::{parse, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    /// Start a trail from a first model. `federation finish` ends it
    #[command(
        after_help = "Example:\n  twinmarket federation record start --rounds 10 --model 9c22ff5f21f0b81b113e63f7db6da94fedef11b2119b4088b89664fb9a3cb658"
    )]
    Start {
        /// The most rounds that it will have
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        rounds: u32,
        /// The first model's hash
        #[arg(long, value_name = "HASH", value_parser = parse::hash)]
        model: [u8; 32],
        /// A hash of whatever describes the run
        #[arg(long, value_name = "HASH", value_parser = parse::hash)]
        settings: Option<[u8; 32]>,
    },
    /// Open the next round, before its model goes out to any client
    #[command(
        after_help = "Example:\n  twinmarket federation record open 1 --model 9c22ff5f21f0b81b113e63f7db6da94fedef11b2119b4088b89664fb9a3cb658"
    )]
    Open {
        federation: FederationId,
        /// The hash of the model to send, which must be the latest one recorded
        #[arg(long, value_name = "HASH", value_parser = parse::hash)]
        model: [u8; 32],
    },
    /// Record the open round's updates, and the model that they gave
    #[command(
        after_help = "Example:\n  twinmarket federation record close 1 --updates hashes.txt --model 9c22ff5f21f0b81b113e63f7db6da94fedef11b2119b4088b89664fb9a3cb658"
    )]
    Close {
        federation: FederationId,
        /// A file with the hash of each update on a line. If it is empty, the round fails
        #[arg(long, value_name = "FILE")]
        updates: PathBuf,
        /// The new model's hash
        #[arg(long, value_name = "HASH", value_parser = parse::hash)]
        model: [u8; 32],
    },
}

impl Command {
    pub async fn run(self, app: &App) -> Result<Output> {
        let (verb, recorded) = match self {
            Self::Start { rounds, model, settings } => {
                return status::show(app.start_recording(rounds, model, settings).await?);
            }
            Self::Open { federation, model } => {
                ("Opened", app.open_round(federation, model).await?)
            }
            Self::Close { federation, updates, model } => {
                ("Recorded", app.close_round(federation, read_hashes(&updates)?, model).await?)
            }
        };
        let text =
            format!("{verb} round {} of federation {}.", recorded.round, recorded.federation);
        Output::new(recorded, text)
    }
}

fn read_hashes(path: &Path) -> Result<Vec<[u8; 32]>> {
    let text = read_text(path)?;
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let hash = |(number, line): (u32, _)| {
        parse::hash(line).map_err(|cause| anyhow!("{}, line {number}: {cause}.", path.display()))
    };
    lines.map(hash).collect()
}
