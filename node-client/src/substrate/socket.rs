//! JSON-RPC over a WebSocket, which is dialled again whenever it is needed and down.

use std::{collections::HashMap, time::Duration};

use futures::{SinkExt, StreamExt, stream};
use serde::Deserialize;
use serde_json::json;
use subxt_rpcs::{
    UserError,
    client::{RawRpcFuture, RawRpcSubscription, RawValue, RpcClientT},
};
use tokio::{
    net::TcpStream,
    sync::{Mutex, mpsc, oneshot},
    time::timeout,
};
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream, tungstenite::Message};
use url::Url;

/// How long a node has to take a connection or answer a request.
const PATIENCE: Duration = Duration::from_secs(30);

type Reply = Result<Box<RawValue>, subxt_rpcs::Error>;
type Updates = mpsc::UnboundedSender<Box<RawValue>>;

struct Request {
    method: String,
    params: Option<Box<RawValue>>,
    reply: oneshot::Sender<Reply>,
    /// For a subscription, where its notifications go.
    updates: Option<Updates>,
}

/// A node's endpoint. A request that is under way when the connection breaks fails, and is never
/// sent again unasked, since it may be a transaction that has landed.
pub(crate) struct Socket {
    url: Url,
    link: Mutex<Option<mpsc::UnboundedSender<Request>>>,
}

impl Socket {
    pub fn new(url: Url) -> Self {
        Self { url, link: Mutex::default() }
    }

    /// Names the host alone, as the rest of a URL can hold an API key.
    fn failed(&self, cause: impl std::fmt::Display) -> subxt_rpcs::Error {
        let node = self.url.origin().ascii_serialization();
        subxt_rpcs::Error::Client(format!("Cannot reach the node at {node}: {cause}.").into())
    }

    async fn link(&self) -> Result<mpsc::UnboundedSender<Request>, subxt_rpcs::Error> {
        let mut link = self.link.lock().await;
        if let Some(live) = link.as_ref().filter(|link| !link.is_closed()) {
            return Ok(live.clone());
        }
        let dialled = tokio_tungstenite::connect_async_with_config(self.url.as_str(), None, true);
        let dialled = timeout(PATIENCE, dialled).await.map_err(|_| self.failed("no answer"))?;
        let (connection, _) = dialled.map_err(|cause| self.failed(cause))?;
        let (sender, requests) = mpsc::unbounded_channel();
        tokio::spawn(carry(connection, requests));
        Ok(link.insert(sender).clone())
    }

    async fn ask(
        &self,
        method: &str,
        params: Option<Box<RawValue>>,
        updates: Option<Updates>,
    ) -> Reply {
        let (reply, answer) = oneshot::channel();
        // If the link has just closed, the dropped `reply` says so below.
        self.link().await?.send(Request { method: method.into(), params, reply, updates }).ok();
        match timeout(PATIENCE, answer).await {
            Ok(answer) => answer.map_err(|_| self.failed("the connection was lost"))?,
            Err(_) => {
                *self.link.lock().await = None;
                Err(self.failed("no answer"))
            }
        }
    }
}

impl RpcClientT for Socket {
    fn request_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        Box::pin(self.ask(method, params, None))
    }

    /// The one subscription used, to a transaction, is ended by the node.
    fn subscribe_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
        _unsubscribe: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        Box::pin(async move {
            let (updates, mut received) = mpsc::unbounded_channel();
            self.ask(method, params, Some(updates)).await?;
            let stream = stream::poll_fn(move |context| received.poll_recv(context)).map(Ok);
            Ok(RawRpcSubscription { stream: stream.boxed(), id: None })
        })
    }
}

/// A reply, or a subscription's notification.
#[derive(Deserialize)]
struct Incoming {
    id: Option<u64>,
    result: Option<Box<RawValue>>,
    error: Option<UserError>,
    params: Option<Notification>,
}

#[derive(Deserialize)]
struct Notification {
    subscription: Box<RawValue>,
    result: Box<RawValue>,
}

/// Runs one connection until it breaks or is dropped, which fails all that waits on it.
async fn carry(
    mut connection: WebSocketStream<MaybeTlsStream<TcpStream>>,
    mut requests: mpsc::UnboundedReceiver<Request>,
) -> Option<()> {
    let (mut id, mut waiting) = (0_u64, HashMap::new());
    let mut subscriptions: HashMap<String, Updates> = HashMap::new();
    loop {
        let message = tokio::select! {
            request = requests.recv() => {
                let Request { method, params, reply, updates } = request?;
                id += 1;
                let params = params.as_deref().map_or("[]", RawValue::get);
                let text = format!(r#"{{"jsonrpc":"2.0","id":{id},"method":{},"params":{params}}}"#, json!(method));
                waiting.insert(id, (reply, updates));
                timeout(PATIENCE, connection.send(Message::text(text))).await.ok()?.ok()?;
                continue;
            }
            message = connection.next() => message?.ok()?,
        };
        let Message::Text(text) = message else { continue };
        let incoming: Incoming = serde_json::from_str(&text).ok()?;
        if let Some(Notification { subscription, result }) = incoming.params {
            subscriptions.get(subscription.get()).map(|updates| updates.send(result));
        } else if let Some((reply, updates)) = incoming.id.and_then(|id| waiting.remove(&id)) {
            let result = incoming.result.unwrap_or_else(|| RawValue::NULL.to_owned());
            if let Some(updates) = updates.filter(|_| incoming.error.is_none()) {
                subscriptions.retain(|_, updates| !updates.is_closed());
                subscriptions.insert(result.get().to_owned(), updates);
            }
            reply.send(incoming.error.map_or(Ok(result), |error| Err(error.into()))).ok();
        }
    }
}
