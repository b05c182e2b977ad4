//! One connection, from its first byte to its close.

use std::{convert::Infallible, pin::pin, time::Duration};

use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::{
    io,
    net::TcpStream,
    sync::watch,
    time::{sleep, timeout},
};

use crate::{Request, Response};

/// Also how long a connection may be idle.
const HEADER_TIME: Duration = Duration::from_secs(10);
/// Also the most that headers may take.
const BUFFER_LEN: usize = 64 << 10;
/// A connection takes new requests for this long, and then has `LAST_REQUEST_TIME` to finish. That
/// bounds a peer that reads slowly, which no handler can see.
const REUSE_TIME: Duration = Duration::from_secs(60);
const LAST_REQUEST_TIME: Duration = Duration::from_secs(300);
const LINGER_TIME: Duration = Duration::from_secs(1);

pub(crate) async fn serve<F: Future<Output = Response>>(
    mut stream: TcpStream,
    handler: impl Fn(Request) -> F,
    mut stopping: watch::Receiver<()>,
) {
    // Without it a reply in two writes is only slower.
    stream.set_nodelay(true).ok();
    let service = service_fn(move |request| {
        let response = handler(request);
        async move { Ok::<_, Infallible>(response.await) }
    });
    {
        let mut connection = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(HEADER_TIME)
                .max_buf_size(BUFFER_LEN)
                .serve_connection(TokioIo::new(&mut stream), service)
        );
        let is_open = tokio::select! {
            _ = &mut connection => false,
            _ = stopping.changed() => true,
            () = sleep(REUSE_TIME) => true,
        };
        if is_open {
            connection.as_mut().graceful_shutdown();
            timeout(LAST_REQUEST_TIME, connection).await.ok();
        }
    }
    // Closing with bytes unread resets the connection, and the peer could lose a refusal.
    timeout(LINGER_TIME, io::copy(&mut stream, &mut io::sink())).await.ok();
}
