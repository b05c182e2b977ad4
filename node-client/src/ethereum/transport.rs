//! alloy's requests over the project's own HTTP client, which spares a second TLS stack.

use std::{fmt::Display, sync::Arc, time::Duration};

use alloy_json_rpc::{RequestPacket, ResponsePacket};
use alloy_transport::{
    IntoBoxTransport, TransportError, TransportErrorKind, TransportFut, TransportResult,
};
use tokio::{sync::Semaphore, task::spawn_blocking};
use twinmarket_http::agent_for;
use ureq::Agent;
use url::Url;

const PATIENCE: Duration = Duration::from_secs(60);
/// Well below the connections that an endpoint takes.
const MOST_AT_ONCE: usize = 16;
const LARGEST_REPLY: u64 = 32 << 20;

struct Http {
    agent: Agent,
    url: Url,
    turns: Semaphore,
}

pub(super) fn to(url: Url) -> impl IntoBoxTransport {
    let agent = agent_for(&url).timeout_global(Some(PATIENCE)).build().new_agent();
    let http = Arc::new(Http { agent, url, turns: Semaphore::new(MOST_AT_ONCE) });
    tower::service_fn(move |request: RequestPacket| -> TransportFut<'static> {
        let http = Arc::clone(&http);
        Box::pin(async move {
            let _turn = http.turns.acquire().await.map_err(|cause| http.failed(cause))?;
            let sender = Arc::clone(&http);
            spawn_blocking(move || sender.post(&request))
                .await
                .map_err(|cause| http.failed(cause))?
        })
    })
}

impl Http {
    fn post(&self, request: &RequestPacket) -> TransportResult<ResponsePacket> {
        let body = serde_json::to_vec(request).map_err(TransportError::ser_err)?;
        let sent = self.agent.post(self.url.as_str()).content_type("application/json").send(&body);
        let mut response = sent.map_err(|cause| self.unreachable(&cause))?;
        let reply = response.body_mut().with_config().limit(LARGEST_REPLY).read_to_vec();
        serde_json::from_slice(&reply.map_err(|cause| self.unreachable(&cause))?).map_err(|_| {
            let status = response.status().as_u16();
            self.failed(format_args!("it answered with status {status}, and not in JSON-RPC"))
        })
    }

    fn unreachable(&self, cause: &ureq::Error) -> TransportError {
        match cause {
            // This one quotes the URL.
            ureq::Error::BadUri(_) => self.failed("its URL is wrong"),
            other => self.failed(other),
        }
    }

    /// Names the host alone, as the rest of a URL can hold an API key.
    fn failed(&self, cause: impl Display) -> TransportError {
        let node = self.url.origin().ascii_serialization();
        TransportErrorKind::custom_str(&format!("Cannot reach the node at {node}: {cause}."))
    }
}
