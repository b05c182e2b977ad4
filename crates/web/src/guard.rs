//! Who may be answered: the holder of the token, on a page that came from this server.

use std::net::SocketAddr;

use anyhow::{Result, anyhow};
use hyper::{
    HeaderMap,
    header::{AUTHORIZATION, HOST, HeaderName, ORIGIN},
    http::request::Parts,
};
use rand::{RngCore, rngs::OsRng};
use subtle::ConstantTimeEq;
use url::form_urlencoded;

use crate::reply::Rejection;

const NO_TOKEN: &str = "The token is missing or wrong. Open the whole URL that `twinmarket serve` \
    printed. It changes at each start.";

pub struct Guard {
    address: SocketAddr,
    token: String,
}

impl Guard {
    pub fn new(address: SocketAddr) -> Result<Self> {
        let mut secret = [0; 32];
        OsRng
            .try_fill_bytes(&mut secret)
            .map_err(|cause| anyhow!("Cannot make a token: {cause}."))?;
        Ok(Self { address, token: hex::encode(secret) })
    }

    pub fn url(&self) -> String {
        format!("http://{}/?token={}", self.address, self.token)
    }

    /// `Host` stops a site that points its own name at this machine, and `Origin` any other site.
    pub fn check_source(&self, head: &Parts) -> Result<(), Rejection> {
        let host = only(&head.headers, HOST)
            .filter(|host| self.is_own(host) && head.uri.authority().is_none())
            .ok_or_else(|| Rejection::new(403, "The Host header does not name this server."))?;
        let origin = only(&head.headers, ORIGIN).and_then(|origin| origin.strip_prefix("http://"));
        if head.headers.contains_key(ORIGIN) && origin != Some(host) {
            return Err(Rejection::new(403, "The Origin header names another site."));
        }
        Ok(())
    }

    pub fn check_token_in_url(&self, head: &Parts) -> Result<(), Rejection> {
        let mut fields = form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes());
        self.check(fields.find(|(name, _)| name == "token").map(|(_, token)| token).as_deref())
    }

    /// No cookie holds the token, since a browser sends a cookie to every port of a host.
    pub fn check_token_in_header(&self, head: &Parts) -> Result<(), Rejection> {
        self.check(only(&head.headers, AUTHORIZATION).and_then(|it| it.strip_prefix("Bearer ")))
    }

    fn check(&self, token: Option<&str>) -> Result<(), Rejection> {
        let is_right = token.unwrap_or_default().as_bytes().ct_eq(self.token.as_bytes());
        if is_right.into() { Ok(()) } else { Err(Rejection::new(401, NO_TOKEN)) }
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        matches!(name, "127.0.0.1" | "localhost") && port == self.address.port().to_string()
    }
}

/// A header's text, unless it is missing or repeated.
fn only(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    let mut values = headers.get_all(name).iter();
    values.next().filter(|_| values.next().is_none())?.to_str().ok()
}
