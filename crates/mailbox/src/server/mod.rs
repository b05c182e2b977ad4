//! A mailbox for parties on different machines.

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
