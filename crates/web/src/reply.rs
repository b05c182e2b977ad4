//! Responses, each with the headers that keep a page to itself.

use std::fmt::Display;

use hyper::header::{CONTENT_TYPE, HeaderValue, WWW_AUTHENTICATE};
use serde_json::Value;
use twinmarket_http::{Response, text};

/// With Trusted Types and no policy, the browser itself refuses to turn a string into markup.
const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

const HEADERS: [(&str, &str); 6] = [
    ("content-security-policy", CONTENT_POLICY),
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
];

/// Why a request was not carried out, in words for the person who made it.
pub struct Rejection {
    status: u16,
    reason: String,
}

impl Rejection {
    pub fn new(status: u16, reason: impl Display) -> Self {
        Self { status, reason: reason.to_string() }
    }

    pub fn into_response(self) -> Response {
        let mut response = reply(self.status, "text/plain; charset=utf-8", self.reason + "\n");
        if self.status == 401 {
            response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

pub fn file(content_type: &'static str, contents: &str) -> Response {
    reply(200, content_type, contents.to_owned())
}

pub fn json(value: &Value) -> Response {
    reply(200, "application/json", value.to_string())
}

fn reply(status: u16, content_type: &'static str, body: String) -> Response {
    let mut response = text(status, body);
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    response
}
