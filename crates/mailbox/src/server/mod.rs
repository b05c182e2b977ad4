//! A mailbox for parties on different machines.

mod allowance;
mod disk;
mod routes;
mod upload;
mod usage;
mod walk;

use std::{
    io,
    net::SocketAddr,
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::time::sleep;
use twinmarket_http::Listener;

use self::{allowance::Allowances, disk::Disk};
use crate::store::{Error, failed};

/// What a [`Server`] accepts, and for how long it keeps it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The largest blob, in bytes.
    pub max_blob: u64,
    /// The most that it stores, in bytes. One place may hold a quarter, and one client address may
    /// add a quarter a day; either may always have one blob of the largest size.
    pub max_total: u64,
    /// For each client address.
    pub requests_per_second: u32,
    /// How long answers, reports and checks stay after they were last put. All else stays for good.
    pub expiry: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_blob: 32_000_000,
            max_total: 4_000_000_000,
            requests_per_second: 2_000,
            expiry: Duration::from_secs(90 * 24 * 3600),
        }
    }
}

/// Serves a folder of blobs over plain HTTP.
pub struct Server {
    listener: Listener,
    state: Arc<State>,
}

struct State {
    limits: Limits,
    disk: Disk,
    requests: Mutex<Allowances>,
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

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await?
}

/// Nothing under these locks is left half done by a panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The server's only output. A closed stderr must not stop it.
fn report(cause: &io::Error) {
    use io::Write;
    writeln!(io::stderr(), "warning: the mailbox's folder failed: {cause}").ok();
}
