//! A connection to the real chain that a test can listen on, cut or make lie.

use std::sync::{Arc, Mutex};

use futures::{StreamExt, future::BoxFuture, stream};
use subxt_rpcs::client::{RawRpcFuture, RawRpcSubscription, RawValue, RpcClientT};

use super::*;

type Rewrite = Box<dyn Fn(String) -> String + Send>;

#[derive(Default)]
struct Line {
    heard: String,
    to_drop: usize,
    lag: u64,
    rewrite_storage: Option<Rewrite>,
    disown: Option<(bool, BoxFuture<'static, ()>)>,
}

#[derive(Clone)]
pub struct Tap {
    chain: EmbeddedChain,
    line: Arc<Mutex<Line>>,
}

impl Tap {
    /// The world's market, reached through a new tap.
    pub async fn on(world: &World) -> (Self, Market) {
        let tap = Self { chain: world.embedded(), line: Arc::default() };
        let chain = Chain::connect(tap.clone()).await.unwrap();
        (tap, Market::at(&chain, world.market.address()).await.unwrap())
    }

    /// Whether the node has been sent this value, in a transaction or a dry run.
    pub fn heard(&self, value: Scalar) -> bool {
        self.heard_bytes(&value.to_bytes())
    }

    pub fn heard_bytes(&self, bytes: &[u8]) -> bool {
        self.line.lock().unwrap().heard.contains(&hex::encode(bytes))
    }

    /// Waits until a relayer on this tap has the keys, and so is proving.
    pub async fn until_proving(&self) {
        let selector = hex::encode(<sol::verifyingKeyCall as alloy_sol_types::SolCall>::SELECTOR);
        while !self.line.lock().unwrap().heard.contains(&selector) {
            tokio::task::yield_now().await;
        }
    }

    /// From now on the node hears transactions and drops them.
    pub fn drop_transactions(&self) {
        self.drop_next_transactions(usize::MAX);
    }

    pub fn drop_next_transactions(&self, count: usize) {
        self.line.lock().unwrap().to_drop = count;
    }

    /// The pool takes the next transaction, which `lands` or not, and after `meanwhile` calls it invalid.
    pub fn disown_next(&self, lands: bool, meanwhile: impl Future<Output = ()> + Send + 'static) {
        self.line.lock().unwrap().disown = Some((lands, Box::pin(meanwhile)));
    }

    /// From now on the last finalized block seems this many seconds old.
    pub fn lag(&self, seconds: u64) {
        self.line.lock().unwrap().lag = seconds;
    }

    /// Changes the hexadecimal text of storage reads, which is how events are fetched.
    pub fn rewrite_storage(&self, rewrite: impl Fn(String) -> String + Send + 'static) {
        self.line.lock().unwrap().rewrite_storage = Some(Box::new(rewrite));
    }

    fn listen(&self, params: Option<&RawValue>) {
        self.line.lock().unwrap().heard.push_str(params.map_or("", RawValue::get));
    }
}

impl RpcClientT for Tap {
    fn request_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        Box::pin(async move {
            self.listen(params.as_deref());
            let clock = hex::encode(<sol::clockCall as alloy_sol_types::SolCall>::SELECTOR) + "\"";
            let asks_time = params.as_ref().is_some_and(|params| params.get().contains(&clock));
            let reply = self.chain.request_raw(method, params).await?;
            if asks_time {
                // The reply is quoted hexadecimal text, and the time is its last eight bytes.
                let (start, time) =
                    reply.get().trim_end_matches('"').split_at(reply.get().len() - 17);
                let time = u64::from_str_radix(time, 16).unwrap() - self.line.lock().unwrap().lag;
                return Ok(RawValue::from_string(format!("{start}{time:016x}\"")).unwrap());
            }
            Ok(match (method, &self.line.lock().unwrap().rewrite_storage) {
                ("state_getStorage", Some(rewrite)) => {
                    RawValue::from_string(rewrite(reply.get().to_owned())).unwrap()
                }
                _ => reply,
            })
        })
    }

    fn subscribe_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
        unsubscribe: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        Box::pin(async move {
            self.listen(params.as_deref());
            if let left @ 1.. = &mut self.line.lock().unwrap().to_drop {
                *left -= 1;
                return Err(subxt_rpcs::Error::Client("the connection was lost".into()));
            }
            let disown = self.line.lock().unwrap().disown.take();
            let Some((lands, meanwhile)) = disown else {
                return self.chain.subscribe_raw(method, params, unsubscribe).await;
            };
            if lands {
                self.chain.subscribe_raw(method, params, unsubscribe).await?;
            }
            meanwhile.await;
            let invalid = RawValue::from_string("\"invalid\"".into()).unwrap();
            Ok(RawRpcSubscription { stream: stream::iter([Ok(invalid)]).boxed(), id: None })
        })
    }
}
