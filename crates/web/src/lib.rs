//! Web pages for owners, buyers and auditors, served on this machine alone.
//!
//! Each call that a page makes is one operation of [`App`]. docs/reference/web-pages.md says what
//! guards them.

mod accounts;
mod assets;
mod call;
mod catalog;
mod fields;
mod guard;
mod quotes;
mod reply;
mod site;
mod views;
mod workers;

use std::{net::Ipv4Addr, sync::Arc};

use anyhow::{Result, anyhow};
use twinmarket_app::App;
use twinmarket_http::Listener;

use crate::{accounts::Accounts, guard::Guard, site::Site};

/// The pages' server, ready to run.
pub struct Server {
    listener: Listener,
    url: String,
    site: Arc<Site>,
}

impl Server {
    /// Listens at 127.0.0.1, on `port` or else on any that is free. It unlocks the account that `app`
    /// acts as, or else each one in the home; `warn` hears of any of those that stays locked.
    pub async fn bind(app: &App, port: Option<u16>, warn: impl Fn(&str)) -> Result<Self> {
        let address = (Ipv4Addr::LOCALHOST, port.unwrap_or(0)).into();
        let listener = Listener::bind(address).await.map_err(|cause| {
            anyhow!("Cannot listen on {address}: {cause}. Give another --port, or none.")
        })?;
        let accounts = Accounts::unlock(&app.staying_put()?, warn)?;
        let guard = Guard::new(listener.address())?;
        Ok(Self { listener, url: guard.url(), site: Arc::new(Site::new(guard, accounts)) })
    }

    /// The address of the first page. Whoever has it can act as the unlocked accounts.
    pub fn url(&self) -> String {
        self.url.clone()
    }

    /// Serves until `stop`, and then lets the changes under way finish.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        let site = self.site.clone();
        let stop = async {
            stop.await;
            self.site.abandon_reads();
        };
        self.listener.serve(move |request, _| site.clone().answer(request), stop).await;
        self.site.finish_changes().await;
    }
}
