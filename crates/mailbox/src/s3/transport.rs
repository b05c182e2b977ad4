//! `object_store`'s requests over the project's own HTTP client, which spares a second TLS stack.
//! The store is trusted for nothing, so every reply is bounded in size and time.

use std::{
    error::Error,
    io::{self, Read},
};

use async_trait::async_trait;
use futures::stream;
use http_body_util::{BodyExt, StreamBody};
use hyper::body::{Bytes, Frame};
use object_store::{
    ClientOptions,
    client::{
        HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse,
        HttpResponseBody, HttpService,
    },
};
use tokio::task::spawn_blocking;
use twinmarket_http::agent_for;
use ureq::{Agent, Body};
use url::Url;

use crate::client::{LONGEST_REQUEST, LONGEST_SILENCE};

const CHUNK_BYTES: u64 = 1 << 20;
/// A thousand keys of the greatest length, with room to spare.
const LARGEST_LISTING: u64 = 8 << 20;
const LARGEST_COMPLAINT: u64 = 4 << 10;

#[derive(Clone, Debug)]
pub(super) struct Transport(Agent);

impl Transport {
    pub fn to(endpoint: &Url) -> Self {
        let config = agent_for(endpoint)
            .timeout_global(Some(LONGEST_REQUEST))
            .timeout_per_read(Some(LONGEST_SILENCE))
            .timeout_per_write(Some(LONGEST_SILENCE));
        Self(config.build().new_agent())
    }

    fn send(&self, request: hyper::Request<Bytes>) -> Result<HttpResponse, ureq::Error> {
        let is_listing = request.uri().query().is_some();
        let (head, bytes) = request.into_parts();
        let response = if head.method == hyper::Method::GET {
            self.0.run(hyper::Request::from_parts(head, ()))?
        } else {
            self.0.run(hyper::Request::from_parts(head, &bytes[..]))?
        };
        if !response.status().is_success() {
            return Ok(response.map(|body| code_in(body).into()));
        }
        Ok(response.map(|body| {
            // Whoever reads a blob stops at the length that they expect.
            let limit = body.content_length().filter(|_| !is_listing).unwrap_or(LARGEST_LISTING);
            on_demand(body.into_reader().take(limit))
        }))
    }
}

impl HttpConnector for Transport {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

#[async_trait]
impl HttpService for Transport {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let (head, body) = request.into_parts();
        let request = hyper::Request::from_parts(head, body.collect().await?.to_bytes());
        let transport = self.clone();
        spawn_blocking(move || transport.send(request)).await.map_err(broken)?.map_err(broken)
    }
}

/// Every request is safe to repeat, and this kind is always tried again.
fn broken(cause: impl Error + Send + Sync + 'static) -> HttpError {
    HttpError::new(HttpErrorKind::Request, cause)
}

fn on_demand(reader: impl Read + Send + Sync + 'static) -> HttpResponseBody {
    let chunks = stream::try_unfold(reader, |mut reader| async move {
        let read = spawn_blocking(move || {
            let mut chunk = Vec::new();
            reader.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)?;
            io::Result::Ok((!chunk.is_empty()).then(|| (Frame::data(Bytes::from(chunk)), reader)))
        });
        read.await.map_err(broken)?.map_err(broken)
    });
    HttpResponseBody::new(StreamBody::new(chunks))
}

/// Only the error's name, such as `AccessDenied`, is passed on: the rest can repeat the request's
/// keys, or say anything to a terminal.
fn code_in(body: Body) -> String {
    let mut text = String::new();
    body.into_reader().take(LARGEST_COMPLAINT).read_to_string(&mut text).ok();
    let rest = text.split_once("<Code>").map_or("", |(_, rest)| rest);
    rest.chars().take_while(char::is_ascii_alphanumeric).take(60).collect()
}
