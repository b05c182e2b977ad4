//! `mailbox`.

use std::{net::SocketAddr, path::PathBuf, time::Duration};

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::setup::Limits;

use crate::{commands::serve::Listening, context::Context, parse, shell::Output, signal};

const MEGABYTE: u64 = 1_000_000;

#[derive(Subcommand)]
pub enum Command {
    Serve(Serve),
}

/// Serve a mailbox over HTTP until stopped. Needs no account
#[derive(Args)]
#[command(after_help = "\
It speaks plain HTTP. For other machines, put a reverse proxy with TLS in front of it.

Examples:
  twinmarket mailbox serve
  twinmarket mailbox serve --listen 127.0.0.1:8700 --dir blobs --max-total 20000 --expiry 120d")]
pub struct Serve {
    /// The address to listen on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8645")]
    listen: SocketAddr,
    /// Where the blobs are kept [default: `mailbox` in the home]
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,
    /// The largest blob [default: 32]
    #[arg(long, value_name = "MB")]
    max_blob: Option<u32>,
    /// The most that it stores in all [default: 4000]
    #[arg(long, value_name = "MB")]
    max_total: Option<u32>,
    /// The most requests a second from one address [default: 2000]
    #[arg(long, value_name = "N")]
    rate: Option<u32>,
    /// How long answers and reports are kept [default: 90d]
    #[arg(long, value_name = "TIME", value_parser = parse::duration)]
    expiry: Option<Duration>,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let Self::Serve(args) = self;
        let in_bytes = |megabytes: u32| u64::from(megabytes) * MEGABYTE;
        let mut limits = Limits::default();
        limits.max_blob = args.max_blob.map_or(limits.max_blob, in_bytes);
        limits.max_total = args.max_total.map_or(limits.max_total, in_bytes);
        limits.requests_per_second = args.rate.unwrap_or(limits.requests_per_second);
        limits.expiry = args.expiry.unwrap_or(limits.expiry);

        let stop = signal::stop()?;
        let (server, dir) = context.app.bind_mailbox(args.listen, args.dir, limits).await?;
        let url = format!("http://{}", server.address());
        let text = format!("Serving {} at {url}", dir.display());
        context.shell.print(&Output::new(Listening { url }, text)?)?;
        server.run(stop).await;
        Output::already_printed()
    }
}
