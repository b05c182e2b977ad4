//! A running `twinmarket serve`, and requests to it.

use std::{
    io::{self, BufRead, BufReader, Write},
    net::TcpStream,
    process::{Command, Stdio},
};

use serde_json::Value;
use url::Url;

use crate::home::{Home, Running};

pub struct Server {
    pub process: Running,
    pub url: String,
    /// Such as `127.0.0.1:8650`.
    pub host: String,
    pub token: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Server {
    pub fn start(home: &Home) -> Self {
        Self::spawn(&mut home.command("serve --json"))
    }

    pub fn spawn(command: &mut Command) -> Self {
        let mut process =
            Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        let line = BufReader::new(process.0.stdout.as_mut().unwrap()).lines().next();
        let printed: Value = serde_json::from_str(&line.unwrap().unwrap()).unwrap();
        let url = Url::parse(printed["url"].as_str().unwrap()).unwrap();
        let token = url.query().unwrap().strip_prefix("token=").unwrap().to_owned();
        Self { process, host: url.authority().to_owned(), token, url: url.into() }
    }

    /// The headers that the pages send.
    pub fn credentials(&self) -> String {
        format!("Host: {0}\nOrigin: http://{0}\nAuthorization: Bearer {1}", self.host, self.token)
    }

    /// Sends the head of a request, with no header but these and those that frame its body.
    pub fn begin(&self, request: &str, headers: &str, body_len: usize) -> TcpStream {
        let head =
            format!("{request} HTTP/1.1\nConnection: close\nContent-Length: {body_len}\n{headers}");
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(stream, "{}\r\n\r\n", head.trim_end().replace('\n', "\r\n")).unwrap();
        stream
    }

    pub fn send(&self, request: &str, headers: &str, body: &str) -> Reply {
        Reply::to(self.begin(request, headers, body.len()), body)
    }

    pub fn get(&self, call: &str) -> Reply {
        self.send(&format!("GET /api/{call}"), &self.credentials(), "")
    }

    pub fn post(&self, call: &str, fields: &str) -> Reply {
        self.send(&format!("POST /api/{call}"), &self.credentials(), fields)
    }

    pub fn terminate(&self) {
        let id = self.process.0.id().to_string();
        assert!(Command::new("kill").args(["-TERM", &id]).status().unwrap().success());
    }

    /// All that it wrote to stderr, once it has exited with success.
    pub fn last_words(mut self) -> String {
        let said = io::read_to_string(self.process.0.stderr.take().unwrap()).unwrap();
        assert!(self.process.0.wait().unwrap().success(), "{said}");
        said
    }
}

impl Reply {
    pub fn to(mut begun: TcpStream, body: &str) -> Self {
        begun.write_all(body.as_bytes()).unwrap();
        let text = io::read_to_string(begun).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        let status = head.split(' ').nth(1).unwrap().parse().unwrap();
        Self { status, head: head.to_owned(), body: body.to_owned() }
    }

    #[track_caller]
    pub fn json(self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(self, status: u16, words: &str) {
        assert!(self.status == status && self.body.contains(words), "{self:?}");
    }
}

/// One field of each row.
pub fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}
