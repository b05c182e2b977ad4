//! Requests to one server, and to no other.

use std::{io::Read, thread, time::Duration};

use jiff::{Timestamp, fmt::rfc2822::DateTimeParser};
use serde_json::Value;
use twinmarket_http::agent_for;
use twinmarket_vault::Zeroizing;
use ureq::{
    Agent, Body,
    http::{HeaderValue, Response},
};
use url::{Origin, Url};

use super::refusal;
use crate::{Error, formats::fhir::Json};

const MOST_REDIRECTS: u32 = 5;
const MOST_RETRIES: u32 = 5;
/// In seconds, for one wait and for all of a pull's.
const LONGEST_WAIT: u64 = 120;
const LONGEST_WAITING: u64 = 900;
const LARGEST_PAGE_MIB: u64 = 64;

pub(super) struct Client {
    agent: Agent,
    origin: Origin,
    authorization: Option<HeaderValue>,
    waited: u64,
}

pub(super) struct Page {
    /// Where it came from, after any redirects.
    pub url: Url,
    pub resource: Value,
    /// The server's clock, in seconds since 1970.
    pub date: Option<i64>,
}

pub(super) enum Failure {
    /// The server answered with this status, which the caller may have a way round.
    Status(u16),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// No text from the server is passed on: it can hold health data, or echo the token.
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let status = match failure {
            Failure::Status(status) => status,
            Failure::Other(error) => return error,
        };
        let advice = match status {
            401 => "It needs a valid token: yours is missing, wrong or expired. Get a new one.",
            403 => "The token does not allow this. Get one that can read the patient's records.",
            404 | 410 => "It has nothing at that address. Check the address and --patient.",
            400..500 => "It refuses the search. Give a Patient's address, or --patient.",
            _ => "Try again later.",
        };
        Self::Server(format!("it answered with status {status}. {advice}"))
    }
}

impl Client {
    pub fn new(url: &Url, token: Option<&str>) -> Result<Self, Error> {
        let config = agent_for(url)
            .timeout_connect(Some(Duration::from_secs(30)))
            .timeout_global(Some(Duration::from_secs(300)));
        let authorization = token.map(bearer).transpose()?;
        Ok(Self {
            agent: config.build().new_agent(),
            origin: url.origin(),
            authorization,
            waited: 0,
        })
    }

    /// Where `link`, found at `from`, leads, if that is on this server.
    pub fn follow(&self, from: &Url, link: &str) -> Result<Url, Error> {
        let is_ours = |url: &Url| {
            url.origin() == self.origin
                && url.scheme() == from.scheme()
                && url.username().is_empty()
                && url.password().is_none()
        };
        from.join(link).ok().filter(is_ours).ok_or_else(|| {
            refusal("it points to another server, which is not followed. If you trust that one, pull from its address.")
        })
    }

    pub fn get(&mut self, url: &Url) -> Result<Page, Failure> {
        let (mut url, mut redirects, mut retries) = (url.clone(), 0, 0);
        loop {
            let mut request =
                self.agent.get(url.as_str()).header("Accept", "application/fhir+json");
            if let Some(authorization) = &self.authorization {
                request = request.header("Authorization", authorization.clone());
            }
            let response = request.call().map_err(|error| unreachable(&error))?;
            let date = header(&response, "Date").and_then(http_date);
            let retry_after = header(&response, "Retry-After");
            match (response.status().as_u16(), header(&response, "Location")) {
                (200, _) => return Ok(Page { url, date, resource: resource(response)? }),
                (301 | 302 | 303 | 307 | 308, Some(location)) => {
                    redirects += 1;
                    if redirects > MOST_REDIRECTS {
                        return Err(
                            refusal("it redirects too many times. Check the address.").into()
                        );
                    }
                    url = self.follow(&url, location)?;
                }
                (status @ (429 | 503), _) if status == 429 || retry_after.is_some() => {
                    self.wait(delay(retry_after, date, retries), retries)?;
                    retries += 1;
                }
                (status, _) => return Err(Failure::Status(status)),
            }
        }
    }

    fn wait(&mut self, seconds: u64, retries: u32) -> Result<(), Error> {
        if seconds > LONGEST_WAIT {
            let minutes = seconds.div_ceil(60);
            return Err(Error::Server(format!(
                "it is busy, and asks for a wait of {minutes} minutes. Pull again after that."
            )));
        }
        self.waited += seconds;
        if retries >= MOST_RETRIES || self.waited > LONGEST_WAITING {
            return Err(refusal("it is busy, and keeps asking for a wait. Try again later."));
        }
        thread::sleep(Duration::from_secs(seconds));
        Ok(())
    }
}

fn bearer(token: &str) -> Result<HeaderValue, Error> {
    let text = Zeroizing::new(["Bearer ", token].concat());
    let value = HeaderValue::from_str(&text).ok();
    let mut value =
        value.filter(|_| token.bytes().all(|byte| byte.is_ascii_graphic())).ok_or_else(|| {
            refusal("the token has a space or another character that no token has. Copy it again.")
        })?;
    value.set_sensitive(true);
    Ok(value)
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok().map(str::trim)
}

fn http_date(text: &str) -> Option<i64> {
    DateTimeParser::new().relaxed_weekday(true).parse_timestamp(text).ok().map(Timestamp::as_second)
}

/// The seconds to wait. A date is set against the server's own clock, since ours may differ.
fn delay(retry_after: Option<&str>, now: Option<i64>, retries: u32) -> u64 {
    let stated = retry_after.and_then(|text| {
        let now = now.unwrap_or_else(|| Timestamp::now().as_second());
        text.parse().ok().or_else(|| Some((http_date(text)? - now).max(0).unsigned_abs()))
    });
    stated.unwrap_or(1 << retries)
}

fn resource(response: Response<Body>) -> Result<Value, Error> {
    let (mut bytes, most) = (Vec::new(), LARGEST_PAGE_MIB << 20);
    let read = response.into_body().into_reader().take(most + 1).read_to_end(&mut bytes);
    read.map_err(|error| unreachable(&error.into()))?;
    if bytes.len() as u64 > most {
        return Err(Error::Server(format!(
            "a page is past the limit of {LARGEST_PAGE_MIB} MiB. Give a search with a smaller _count."
        )));
    }
    let text = String::from_utf8_lossy(&bytes);
    let value = serde_json::from_str(text.trim_start_matches('\u{feff}')).ok();
    value.filter(|value| Json(value).get("resourceType").exists()).ok_or_else(|| {
        refusal("its answer is not FHIR in JSON. Check that the address is the server's FHIR base.")
    })
}

/// The library's own messages can quote the address.
fn unreachable(error: &ureq::Error) -> Error {
    let is_tls =
        |error: &std::io::Error| error.get_ref().is_some_and(|inner| inner.is::<rustls::Error>());
    const INSECURE: &str =
        "no secure connection could be made. Check the address and the server's certificate.";
    refusal(match error {
        ureq::Error::HostNotFound => "its name is not known. Check the address and the network.",
        ureq::Error::Timeout(_) => "it did not answer in time. Try again later.",
        ureq::Error::Tls(_) | ureq::Error::Rustls(_) => INSECURE,
        ureq::Error::Io(error) if is_tls(error) => INSECURE,
        _ => {
            "the connection failed or broke off. Check the address and the network, and try again."
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_is_the_servers_or_else_doubles() {
        // RFC 9110's example of a date.
        let (date, second) = ("Sun, 06 Nov 1994 08:49:37 GMT", 784_111_777);
        assert_eq!(delay(Some("7"), None, 0), 7);
        assert_eq!(delay(Some(date), Some(second - 30), 0), 30);
        assert_eq!(delay(Some(date), Some(second + 30), 0), 0);
        assert_eq!([0, 1, 4].map(|retries| delay(Some("soon"), None, retries)), [1, 2, 16]);
    }
}
