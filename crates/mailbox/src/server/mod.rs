//! A mailbox for parties on different machines.
//!
//! # Routes
//!
//! - `PUT /v1/PLACE/HASH` needs a `Content-Length`. It gives 204 once the blob is on disk, or 400
//!   if the body does not hash to `HASH`. It heals a damaged copy, even when the store is full.
//! - `GET /v1/PLACE/HASH` gives the blob, or 404.
//! - `GET /v1/PLACE/` gives a line for each blob's hash, `-` for each other file below the place,
//!   and then `end`.
//!
//! Nothing deletes. A place is up to 6 segments of `a-z`, `0-9`, `-` and `_`, in 200 characters. No
//! folder may take a blob's name, nor a blob a contract's. So no segment after the second may look
//! like a hash, `proving-keys`, `settings` and `models` hold only blobs, and `answers`, `cohorts`
//! and `federations` hold only places.
//!
//! # Limits
//!
//! - A blob that is too large gets 413, and a request past the rate gets 429.
//! - A full store gives 507. Files and folders are counted in 4 KiB blocks, once, at the start.
//! - One place may hold a quarter of the total, or one largest blob if that is more. One address
//!   may add as much, which it regains over a day. Past either, the reply is 507.
//! - An expired blob is removed within an hour. Its age counts from when it was last put.
//! - Past 256 connections, more are queued. Past 64 from one address, more are closed.
//! - Headers may take 10 seconds. An upload may take 5 minutes, with no silence of 20 seconds, and
//!   then gets 408.
//!
//! An IPv6 /64 counts as one address, and `X-Forwarded-For` is not read. The server's folder has
//! the layout of a folder mailbox.

mod allowance;
mod disk;
mod limits;
mod routes;
mod state;
mod tasks;
mod upload;
mod usage;
mod walk;

use std::{
    net::SocketAddr,
    path::Path,
    sync::{Arc, Mutex},
    time::Duration,
};

use tokio::time::sleep;
use twinmarket_http::Listener;

pub use self::limits::Limits;
use self::{
    allowance::Allowances,
    disk::Disk,
    state::State,
    tasks::{blocking, report},
};
use crate::error::{Error, failed};

/// Serves a folder of blobs over plain HTTP.
pub struct Server {
    listener: Listener,
    state: Arc<State>,
}

impl Server {
    /// Listens on `address`, and takes `dir` for itself, making it if need be. The layout is that
    /// of [`Mailbox::folder`](crate::Mailbox::folder). What has expired is removed at once.
    pub async fn bind(address: SocketAddr, dir: &Path, limits: Limits) -> Result<Self, Error> {
        let Limits { max_blob, max_total, requests_per_second, expiry } = limits;
        if max_blob == 0 || max_total == 0 || requests_per_second == 0 || expiry.is_zero() {
            return Err(failed("every limit must be above zero."));
        }
        let listener = Listener::bind(address).await;
        let listener =
            listener.map_err(|cause| failed(format!("cannot listen on {address}: {cause}")))?;
        let root = dir.to_owned();
        let opened = blocking(move || {
            let disk = Disk::open(root, &limits)?;
            disk.expire(expiry)?;
            let requests = Allowances::new(requests_per_second.into(), Duration::from_secs(1));
            Ok(State { limits, disk, requests: Mutex::new(requests) })
        });
        let state = opened.await.map_err(|cause| failed(format!("{}: {cause}", dir.display())))?;
        Ok(Self { listener, state: Arc::new(state) })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.listener.address()
    }

    /// Serves until `shutdown` completes, and then finishes the requests under way.
    pub async fn run(self, shutdown: impl Future<Output = ()>) {
        let state = Arc::clone(&self.state);
        let handler = move |request, peer| routes::answer(Arc::clone(&state), request, peer);
        let mut serving = std::pin::pin!(self.listener.serve(handler, shutdown));
        let expiry = self.state.limits.expiry;
        let pause = expiry.clamp(Duration::from_secs(1), Duration::from_secs(3600));
        loop {
            tokio::select! {
                () = &mut serving => return,
                () = sleep(pause) => {}
            }
            let state = Arc::clone(&self.state);
            let mut sweep = std::pin::pin!(async move {
                if let Err(cause) = blocking(move || state.disk.expire(expiry)).await {
                    report(&cause);
                }
            });
            tokio::select! {
                // The sweep holds the folder, which must be free once this returns.
                () = &mut serving => return sweep.await,
                () = &mut sweep => {}
            }
        }
    }
}
