//! The accept loop on a real socket.

use std::{future::pending, net::SocketAddr, sync::Arc, time::Duration};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    sync::Notify,
    time::{sleep, timeout},
};
use twinmarket_http::{Listener, text};
use twinmarket_test_kit::slow;

async fn listener() -> (SocketAddr, Listener) {
    let listener = Listener::bind(([127, 0, 0, 1], 0).into()).await.expect("a free port");
    (listener.address(), listener)
}

/// All that the server says before it closes the connection.
async fn exchange(address: SocketAddr, request: String) -> String {
    let mut stream = TcpStream::connect(address).await.expect("a listener");
    stream.write_all(request.as_bytes()).await.expect("an open connection");
    let mut reply = String::new();
    let read = timeout(Duration::from_secs(120), stream.read_to_string(&mut reply));
    read.await.expect("the server closes it").ok();
    reply
}

#[tokio::test]
async fn shutdown_stops_listening_and_finishes_the_request_under_way() {
    let (address, listener) = listener().await;
    let [entered, release] = [(); 2].map(|()| Arc::new(Notify::new()));
    let signals = (entered.clone(), release.clone());
    let handler = move |_, peer: SocketAddr| {
        let (entered, release) = signals.clone();
        async move {
            entered.notify_one();
            release.notified().await;
            text(202, peer.ip().to_string())
        }
    };
    let server = tokio::spawn(listener.serve(handler, async move { entered.notified().await }));
    let reply = tokio::spawn(exchange(address, "GET / HTTP/1.1\r\n\r\n".into()));
    while TcpStream::connect(address).await.is_ok() {
        sleep(Duration::from_millis(20)).await;
    }
    assert!(!server.is_finished());

    release.notify_one();
    let reply = reply.await.unwrap();
    assert!(reply.starts_with("HTTP/1.1 202") && reply.ends_with("127.0.0.1"), "{reply}");
    server.await.unwrap();
}

#[slow]
#[tokio::test]
async fn headers_that_are_too_long_or_never_end_reach_no_handler() {
    let (address, listener) = listener().await;
    tokio::spawn(listener.serve(|_, _| async { text(200, "") }, pending()));
    let long = format!("GET / HTTP/1.1\r\nx: {}\r\n\r\n", "x".repeat(200_000));
    assert!(exchange(address, long).await.starts_with("HTTP/1.1 431"));
    assert_eq!(exchange(address, "GET / HTTP/1.1\r\n".into()).await, "");
}
