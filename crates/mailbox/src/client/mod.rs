//! A mailbox on a server, which is trusted for nothing: every reply is bounded in size and time.
//!
//! The client follows no redirect. A request gets from 30 seconds to 5 minutes, by its size, and is
//! tried four more times after a 429. A proxy from the environment is used only for `https` to
//! another machine.

mod failure;

use std::{
    io::{self, BufRead, BufReader, Read},
    sync::Arc,
    time::Duration,
};

use tokio::{sync::Semaphore, task::spawn_blocking, time::sleep};
use twinmarket_http::agent_for;
use ureq::{Agent, Body, http::Response};
use url::Url;

use self::failure::Failure;
use crate::{
    error::{Error, failed, flooded},
    place::{self, END, Names, STRAY},
};

/// Well below the connections that a server allows one address.
const MOST_AT_ONCE: usize = 8;
const MOST_RETRIES: u32 = 4;
const LONGEST_WAIT_SECONDS: u64 = 5;
pub(crate) const LONGEST_SILENCE: Duration = Duration::from_secs(30);
pub(crate) const LONGEST_REQUEST: Duration = Duration::from_secs(300);
const SLOWEST_BYTES_PER_SECOND: u64 = 32 << 10;
/// A longer blob waits for the server's go-ahead, so that a refusal costs no upload.
const LONGEST_UNANNOUNCED: usize = 16 << 10;
/// A hash in hexadecimal, and a newline.
const LONGEST_LINE: u64 = 65;

#[derive(Clone)]
pub(crate) struct Client {
    agent: Agent,
    /// Without a slash at its end.
    base: Arc<str>,
    turns: Arc<Semaphore>,
}

impl Client {
    pub fn new(location: &str) -> Result<Self, Error> {
        // Not quoted, since it may hold a password.
        let url =
            Url::parse(location).map_err(|cause| failed(format!("its URL is wrong: {cause}.")))?;
        if !url.username().is_empty() || url.password().or(url.query()).or(url.fragment()).is_some()
        {
            return Err(failed("its URL takes no user, password, query or fragment."));
        }
        let config = agent_for(&url)
            .timeout_await_100(Some(Duration::from_secs(5)))
            .timeout_per_read(Some(LONGEST_SILENCE))
            .timeout_per_write(Some(LONGEST_SILENCE));
        Ok(Self {
            agent: config.build().new_agent(),
            base: url.as_str().trim_end_matches('/').into(),
            turns: Arc::new(Semaphore::new(MOST_AT_ONCE)),
        })
    }

    pub async fn put(&self, place: &str, hash: [u8; 32], blob: Vec<u8>) -> Result<(), Error> {
        let url = self.url(place, &hex::encode(hash))?;
        self.call(move |agent| {
            let time = time_for(blob.len() as u64);
            let mut request = agent.put(&url).config().timeout_global(time).build();
            if blob.len() > LONGEST_UNANNOUNCED {
                request = request.header("Expect", "100-continue");
            }
            successful(request.send(&blob[..])?).map(drop)
        })
        .await
    }

    pub async fn get(
        &self,
        place: &str,
        hash: [u8; 32],
        max_len: u64,
    ) -> Result<Option<Vec<u8>>, Error> {
        let url = self.url(place, &hex::encode(hash))?;
        self.call(move |agent| {
            let body = match fetch(agent, &url, max_len) {
                Err(Failure::Status { status: 404, .. }) => return Ok(None),
                other => other?,
            };
            if body.content_length().is_some_and(|len| len > max_len) {
                return Ok(None);
            }
            let mut blob = Vec::new();
            body.into_reader().take(max_len.saturating_add(1)).read_to_end(&mut blob)?;
            Ok((blob.len() as u64 <= max_len).then_some(blob))
        })
        .await
    }

    pub async fn names(&self, place: &str, most: usize) -> Result<Names, Error> {
        let (url, longest) = (self.url(place, "")?, LONGEST_LINE.saturating_mul(most as u64));
        let names = self.call(move |agent| read_names(fetch(agent, &url, longest)?, most));
        names.await?.ok_or_else(|| flooded(place))
    }

    fn url(&self, place: &str, name: &str) -> Result<String, Error> {
        if !place::is_valid(place) {
            return Err(failed(format!("{place:?} is not a place that a server keeps.")));
        }
        Ok(format!("{}/v1/{place}/{name}", self.base))
    }

    /// Runs `request` off the async threads. Every request is safe to repeat.
    async fn call<T: Send + 'static>(
        &self,
        request: impl Fn(&Agent) -> Result<T, Failure> + Send + Sync + 'static,
    ) -> Result<T, Error> {
        let _turn = self.turns.acquire().await.map_err(failed)?;
        let (request, mut retries) = (Arc::new(request), 0);
        loop {
            let (agent, request) = (self.agent.clone(), Arc::clone(&request));
            match spawn_blocking(move || request(&agent)).await.map_err(failed)? {
                Ok(value) => return Ok(value),
                Err(Failure::Status { status: 429, retry_after }) if retries < MOST_RETRIES => {
                    let seconds = retry_after.unwrap_or(1 << retries).min(LONGEST_WAIT_SECONDS);
                    sleep(Duration::from_secs(seconds)).await;
                }
                // The server may close a kept connection just as it is used again.
                Err(Failure::Transport(ureq::Error::Io(_))) if retries == 0 => {}
                Err(failure) => return Err(failed(format!("{} {failure}", self.base))),
            }
            retries += 1;
        }
    }
}

fn time_for(len: u64) -> Option<Duration> {
    let transfer = Duration::from_secs(len / SLOWEST_BYTES_PER_SECOND);
    Some(LONGEST_REQUEST.min(LONGEST_SILENCE + transfer))
}

fn fetch(agent: &Agent, url: &str, longest: u64) -> Result<Body, Failure> {
    successful(agent.get(url).config().timeout_global(time_for(longest)).build().call()?)
}

fn successful(response: Response<Body>) -> Result<Body, Failure> {
    if response.status().is_success() {
        return Ok(response.into_body());
    }
    let retry_after = response.headers().get("Retry-After");
    let retry_after = retry_after.and_then(|value| value.to_str().ok()?.parse().ok());
    Err(Failure::Status { status: response.status().as_u16(), retry_after })
}

/// `None` if there are more than `most`.
fn read_names(body: Body, most: usize) -> Result<Option<Names>, Failure> {
    let (mut reader, mut names) = (BufReader::new(body.into_reader()), Names::default());
    while names.hashes.len() + names.strays <= most {
        let mut line = Vec::new();
        reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)?;
        match String::from_utf8_lossy(&line).strip_suffix('\n').ok_or(Failure::NotAListing)? {
            // Reading to the end also lets the connection be used again.
            END if io::copy(&mut reader.by_ref().take(1), &mut io::sink())? == 0 => {
                return Ok(Some(names));
            }
            STRAY => names.strays += 1,
            name => names.hashes.push(place::parse_hash(name).ok_or(Failure::NotAListing)?),
        }
    }
    Ok(None)
}
