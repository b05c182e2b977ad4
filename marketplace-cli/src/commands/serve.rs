//! `serve`.

use anyhow::Result;
use clap::Args;
use serde::Serialize;
use twinmarket_web::Server;

use crate::{context::Context, shell::Output, signal};

/// Serve web pages for owners, buyers and auditors on this machine, until stopped
#[derive(Args)]
#[command(after_help = "\
It unlocks the account in --account, or else each one in the home. Whoever has the URL that it prints
can act as those accounts until it stops. The auditor's page needs no account.

Examples:
  twinmarket serve
  twinmarket serve --account owner --port 8650")]
pub struct Serve {
    /// The port to listen on, at 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

/// What a server prints once it is ready.
#[derive(Serialize)]
pub struct Listening {
    pub url: String,
}

impl Serve {
    pub async fn run(self, Context { app, shell, .. }: &Context) -> Result<Output> {
        // Before the signals are taken over, so that Ctrl-C still ends a password prompt.
        let server = Server::bind(app, self.port, |warning| shell.warn(warning)).await?;
        let stop = signal::stop()?;

        shell.print(&Output::new(Listening { url: server.url() }, server.url())?)?;
        shell.say("Open that in a browser, and show it to nobody. Press Ctrl-C to stop.");
        server.run(stop).await;
        shell.say("Stopped.");
        Output::already_printed()
    }
}
