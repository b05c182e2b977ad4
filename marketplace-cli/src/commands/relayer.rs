//! `relayer`.

use std::{net::SocketAddr, time::Duration};

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::relayer::{News, RelayerOptions};

use crate::{context::Context, parse, shell::Output, signal};

#[derive(Subcommand)]
pub enum Command {
    Run(Run),
    /// Give all your listings a new relayer key, as when the old one may be stolen
    #[command(after_help = "Example:\n  twinmarket relayer replace-key")]
    ReplaceKey,
    /// Take back the fee money that the relayer's key has not spent, when you stop selling
    #[command(after_help = "Example:\n  twinmarket relayer reclaim")]
    Reclaim,
}

/// Answer, prove and settle orders until stopped. It signs with a key that cannot change consent or
/// redirect money
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket relayer run
  twinmarket relayer run --once --json
  twinmarket relayer run --all --listen 127.0.0.1:9645")]
pub struct Run {
    /// Take one step on each open order, then stop
    #[arg(long)]
    once: bool,
    /// Serve the twin of every account in the home
    #[arg(long)]
    all: bool,
    /// Answer /healthz and /metrics at this address
    #[arg(long, value_name = "ADDRESS", conflicts_with = "once")]
    listen: Option<SocketAddr>,
    /// Settle only at whole multiples of this after a proof begins, which hides how long it took.
    /// Keep it above the time of a proof [default: 2s]
    #[arg(long, value_name = "TIME", value_parser = parse::duration)]
    pace: Option<Duration>,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        match self {
            Self::Run(command) => command.run(context).await,
            Self::ReplaceKey => {
                let key = context.app.replace_relayer_key().await?;
                Output::new(&key, format!("Your listings are now served by {}.", key.relayer))
            }
            Self::Reclaim => {
                let money = context.app.reclaim_fee_money().await?;
                Output::new(&money, format!("Took back {:#}.", money.reclaimed))
            }
        }
    }
}

impl Run {
    async fn run(self, Context { app, shell, .. }: &Context) -> Result<Output> {
        let mut options = RelayerOptions::default();
        options.all = self.all;
        options.pace = self.pace;
        let relayers = app.relayers(options).await?;
        if self.once {
            let news = relayers.run_once().await?;
            news.errors.iter().for_each(|error| shell.error(error));
            return Ok(Output::new(&news, &news)?.failed_if(!news.errors.is_empty()));
        }

        let tell = |news: &News, new_errors: &[&String]| {
            new_errors.iter().for_each(|error| shell.error(error));
            // Orders are still served when nobody reads of them.
            if !news.is_idle()
                && let Err(error) = Output::new(news, news).and_then(|it| shell.print(&it))
            {
                shell.error(error);
            }
        };
        relayers.serve(self.listen, tell, signal::stop()?).await?;
        shell.say("Stopped.");
        Output::already_printed()
    }
}
