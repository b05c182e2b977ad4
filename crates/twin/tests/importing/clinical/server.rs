//! An HTTP server on loopback that answers as a test tells it to.

use std::{
    io::{BufRead, BufReader, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread::{self, JoinHandle},
};

use serde_json::Value;

/// The server's clock, which is years behind this machine's.
const NOW: &str = "Date: Sun, 01 Jun 2025 12:00:00 GMT";

pub struct Server {
    pub url: String,
    heads: Arc<Mutex<Vec<String>>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    /// `answer` is given each request's path and query.
    pub fn start(mut answer: impl FnMut(&str) -> String + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
        let url = format!("http://{}", listener.local_addr().expect("its address"));
        let (heads, stop) = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicBool::new(false)));
        let (seen, stopped) = (heads.clone(), stop.clone());
        let thread = thread::spawn(move || {
            for mut stream in listener.incoming().flatten().take_while(|_| !stopped.load(SeqCst)) {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
                let reply = answer(head.split(' ').nth(1).unwrap_or_default());
                seen.lock().expect("the log").push(head);
                // The client may hang up first.
                _ = stream
                    .write_all(reply.as_bytes())
                    .and_then(|()| stream.shutdown(Shutdown::Write));
            }
        });
        Self { url, heads, stop, thread: Some(thread) }
    }

    /// The requests since the last call, each with its headers.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.heads.lock().expect("the log"))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.store(true, SeqCst);
        if TcpStream::connect(self.url.trim_start_matches("http://")).is_ok() {
            _ = self.thread.take().map(JoinHandle::join);
        }
    }
}

pub fn reply(status: u16, header: &str, body: &str) -> String {
    let length = format!("Content-Length: {}", body.len());
    let headers = [NOW, "Connection: close", &length, header].join("\r\n");
    format!("HTTP/1.1 {status} -\r\n{}\r\n\r\n{body}", headers.trim_end())
}

pub fn ok(resource: Value) -> String {
    reply(200, "", &resource.to_string())
}
