//! Many twins' relayers in one process, for as long as it runs.

mod health;

use std::{io, net::SocketAddr, time::Duration};

use futures::{FutureExt, future::join_all};
use tokio::time::sleep;
use twinmarket_http::{Listener, Request};
use twinmarket_protocol::Address;

use self::health::Health;
use crate::{Error, Relayer, Report};

/// The wait between passes. It doubles with each that fails, up to the second.
const POLL_INTERVALS: (Duration, Duration) = (Duration::from_millis(500), Duration::from_secs(15));
/// How long the passes under way have to end once the service is told to stop. Each step is safe to
/// cut short, so this only saves doing work again.
const GRACE: Duration = Duration::from_secs(30);

/// Relayers that take their passes side by side. One twin's trouble holds up no other.
pub struct Service {
    relayers: Vec<Relayer>,
    listener: Option<Listener>,
}

impl Service {
    /// A service of these relayers.
    pub fn new(relayers: Vec<Relayer>) -> Self {
        Self { relayers, listener: None }
    }

    /// Has it answer `/healthz` and `/metrics` at `address`, and gives the address bound.
    pub async fn listen(&mut self, address: SocketAddr) -> io::Result<SocketAddr> {
        Ok(self.listener.insert(Listener::bind(address).await?).address())
    }

    /// Serves until `stop`. `tell` hears of each pass, with its twin's owner.
    pub async fn run(
        self,
        tell: impl AsyncFn(Address, Result<Report, Error>),
        stop: impl Future<Output = ()>,
    ) {
        self.run_by_market(async |owner, _, pass| tell(owner, pass).await, stop).await;
    }

    /// As [`Self::run`], and `tell` hears the market's address after the owner's.
    #[doc(hidden)]
    pub async fn run_by_market(
        self,
        tell: impl AsyncFn(Address, Address, Result<Report, Error>),
        stop: impl Future<Output = ()>,
    ) {
        let stop = stop.shared();
        let health = Health::new(self.relayers.iter());
        let serve = async |mut relayer: Relayer| {
            let mut pause = POLL_INTERVALS.0;
            loop {
                let pass = relayer.run_once().await;
                pause =
                    if pass.is_ok() { POLL_INTERVALS.0 } else { (pause * 2).min(POLL_INTERVALS.1) };
                health.record(&relayer, &pass);
                tell(relayer.owner(), relayer.market().address(), pass).await;
                tokio::select! {
                    () = stop.clone() => return,
                    () = sleep(pause) => {}
                }
            }
        };
        let answer = async {
            let Some(listener) = self.listener else { return };
            let health = health.clone();
            let handler =
                move |request: Request, _| std::future::ready(health.respond(request.uri().path()));
            listener.serve(handler, stop.clone()).await;
        };
        tokio::select! {
            _ = futures::future::join(join_all(self.relayers.into_iter().map(serve)), answer) => {}
            () = stop.clone().then(|()| sleep(GRACE)) => {}
        }
    }
}
