//! The accept loop.

use std::{io, net::SocketAddr, pin::pin, time::Duration};

use tokio::{net::TcpListener, sync::watch, task::JoinSet, time::sleep};

use crate::{Request, Response, connection, seats::Seats};

/// Leaves room for a handler's files under the common limit of 1,024 descriptors.
const MOST_CONNECTIONS: usize = 256;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);

/// A bound socket that is ready to serve.
#[derive(Debug)]
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
}

impl Listener {
    /// Listens on `address`. Port 0 takes any free port.
    pub async fn bind(address: SocketAddr) -> io::Result<Self> {
        let socket = TcpListener::bind(address).await?;
        Ok(Self { address: socket.local_addr()?, socket })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Gives each request and its peer to `handler` until `shutdown` completes. It then stops
    /// listening, and returns when the requests under way have finished or run out of time.
    pub async fn serve<H, F>(self, handler: H, shutdown: impl Future<Output = ()>)
    where
        H: Fn(Request, SocketAddr) -> F + Clone + Send + 'static,
        F: Future<Output = Response> + Send + 'static,
    {
        let (stop, stopping) = watch::channel(());
        let (mut connections, mut seats) = (JoinSet::new(), Seats::default());
        let mut shutdown = pin!(shutdown);
        loop {
            let accepted = tokio::select! {
                biased;
                () = &mut shutdown => break,
                Some(_) = connections.join_next() => continue,
                accepted = self.socket.accept(), if connections.len() < MOST_CONNECTIONS => accepted,
            };
            // Such failures pass: a peer gave up, or descriptors ran out.
            let Ok((stream, peer)) = accepted else {
                sleep(PAUSE_AFTER_FAILURE).await;
                continue;
            };
            let Some(seat) = seats.take(peer) else { continue };
            let (handler, stopping) = (handler.clone(), stopping.clone());
            connections.spawn(async move {
                connection::serve(stream, move |request| handler(request, peer), stopping).await;
                drop(seat);
            });
        }
        drop((self.socket, stop));
        while connections.join_next().await.is_some() {}
    }
}
