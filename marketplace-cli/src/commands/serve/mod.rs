//! `serve`: web pages for owners, buyers and auditors. docs/pages.md says what guards them.

mod accounts;
mod assets;
mod call;
mod catalog;
mod command;
mod fields;
mod guard;
mod orders;
mod owner;
mod quotes;
mod reply;
mod site;
mod workers;

use std::{net::Ipv4Addr, sync::Arc};

use anyhow::{Result, anyhow};
use clap::Args;
use serde_json::json;
use twinmarket_http::Listener;

use self::{accounts::Accounts, guard::Guard, site::Site};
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

impl Serve {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let address = (Ipv4Addr::LOCALHOST, self.port.unwrap_or(0)).into();
        let listener = Listener::bind(address).await.map_err(|cause| {
            anyhow!("Cannot listen on {address}: {cause}. Give another --port, or none.")
        })?;
        // Before the signals are taken over, so that Ctrl-C still ends a password prompt.
        let accounts = Accounts::unlock(context)?;
        let (stop, guard) = (signal::stop()?, Guard::new(listener.address())?);

        let url = guard.url();
        context.shell.print(&Output::new(json!({ "url": url }), &url))?;
        context.shell.say("Open that in a browser, and show it to nobody. Press Ctrl-C to stop.");

        let site = Arc::new(Site::new(guard, accounts));
        let handler = {
            let site = site.clone();
            move |request, _| site.clone().answer(request)
        };
        let stop = async {
            stop.await;
            site.abandon_reads();
        };
        listener.serve(handler, stop).await;
        site.finish_changes().await;
        context.shell.say("Stopped.");
        Ok(Output::already_printed())
    }
}
