use std::{
    fmt::Debug,
    net::SocketAddr,
    path::{Path, PathBuf},
    time::Duration,
};

use sha3::{Digest, Keccak256};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    sync::oneshot,
    task::JoinHandle,
    time::{sleep, timeout},
};
use twinmarket_mailbox::{Error, Limits, Mailbox, Server};

/// Only there to end a test that would hang.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn any_port() -> SocketAddr {
    ([127, 0, 0, 1], 0).into()
}

pub fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

pub fn hash(blob: &[u8]) -> [u8; 32] {
    Keccak256::digest(blob).into()
}

pub fn name(blob: &[u8]) -> String {
    hex::encode(hash(blob))
}

#[track_caller]
pub fn assert_fails<T: Debug>(result: Result<T, Error>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

pub async fn until(is_so: impl Fn() -> bool) {
    let wait = async {
        while !is_so() {
            sleep(Duration::from_millis(20)).await;
        }
    };
    timeout(PATIENCE, wait).await.unwrap();
}

pub async fn status(mut stream: TcpStream) -> u16 {
    let mut start = [0; "HTTP/1.1 200".len()];
    timeout(PATIENCE, stream.read_exact(&mut start)).await.unwrap().unwrap();
    String::from_utf8_lossy(&start[9..]).parse().unwrap()
}

pub struct Running {
    pub mailbox: Mailbox,
    pub address: SocketAddr,
    dir: PathBuf,
    stop: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

impl Running {
    pub async fn start(dir: &Path, limits: Limits) -> Self {
        Self::start_at(any_port(), dir, limits).await
    }

    pub async fn start_at(address: SocketAddr, dir: &Path, limits: Limits) -> Self {
        let server = Server::bind(address, dir, limits).await.unwrap();
        let (address, (stop, stopped)) = (server.address(), oneshot::channel());
        let task = tokio::spawn(server.run(async { stopped.await.unwrap_or_default() }));
        let mailbox = Mailbox::at(&format!("http://{address}")).unwrap();
        Self { mailbox, address, dir: dir.into(), stop, task }
    }

    pub async fn stop(self) {
        self.stop.send(()).unwrap();
        self.task.await.unwrap();
    }

    pub async fn send(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).await.unwrap();
        stream.write_all(request.as_bytes()).await.unwrap();
        stream
    }

    /// The status for a request that the client would not make.
    pub async fn raw(&self, method: &str, path: &str, body: &str) -> u16 {
        let len = body.len();
        let request = format!("{method} {path} HTTP/1.1\r\nContent-Length: {len}\r\n\r\n{body}");
        status(self.send(&request).await).await
    }

    /// An upload of "abc" to `place` that the server has begun, and that lacks its last byte.
    pub async fn half_upload(&self) -> TcpStream {
        let name = name(b"abc");
        let request = format!("PUT /v1/place/{name} HTTP/1.1\r\nContent-Length: 3\r\n\r\nab");
        let stream = self.send(&request).await;
        until(|| self.uploads() == 1).await;
        stream
    }

    pub fn uploads(&self) -> usize {
        self.dir.join(".incoming").read_dir().map_or(0, Iterator::count)
    }
}
