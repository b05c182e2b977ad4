//! A small HTTP/1 server: it accepts connections, bounds their number and time, and stops cleanly.
//!
//! Routing, and the size of a request's body, are the handler's to check. The settings that the
//! project's HTTP clients share are here too.

mod client;
mod connection;
mod listener;
mod seats;

use std::io;

pub use client::{agent_for, is_loopback};
use http_body_util::{BodyExt, Full, combinators::UnsyncBoxBody};
use hyper::{
    StatusCode,
    body::{Bytes, Incoming},
    header::{CONTENT_TYPE, HeaderValue},
};
pub use listener::Listener;
pub use seats::client_address;

/// A request whose body has not been read yet.
pub type Request = hyper::Request<Incoming>;

/// A response whose body may be streamed.
pub type Response = hyper::Response<UnsyncBoxBody<Bytes, io::Error>>;

/// A plain-text response. A number that is no HTTP status becomes 500.
pub fn text(status: u16, body: impl Into<String>) -> Response {
    let body = Full::new(Bytes::from(body.into())).map_err(|never| match never {});
    let mut response = Response::new(body.boxed_unsync());
    *response.status_mut() =
        StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let plain = HeaderValue::from_static("text/plain; charset=utf-8");
    response.headers_mut().insert(CONTENT_TYPE, plain);
    response
}
