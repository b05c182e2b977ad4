//! The real chain behind a node that changes or refuses some replies.

use std::sync::Arc;

use subxt_rpcs::client::{RawRpcFuture, RawRpcSubscription, RawValue, RpcClientT};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_node_client::{Chain, Market};

use crate::support::World;

type Reply = Result<String, &'static str>;
type Edit = Arc<dyn Fn(&str, &str) -> Reply + Send + Sync>;

struct Node(EmbeddedChain, Edit);

/// The world's market, where `edit` gives the reply from the method and the true one.
pub async fn market_behind(
    world: &World,
    edit: impl Fn(&str, &str) -> Reply + Send + Sync + 'static,
) -> Market {
    let chain = Chain::connect(Node(world.embedded(), Arc::new(edit))).await.unwrap();
    Market::at(&chain, world.market.address()).await.unwrap()
}

impl RpcClientT for Node {
    fn request_raw<'a>(
        &'a self,
        name: &'a str,
        arguments: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        Box::pin(async move {
            let edited = self.1(name, self.0.request_raw(name, arguments).await?.get());
            let reply = edited.map_err(|cause| subxt_rpcs::Error::Client(cause.into()))?;
            Ok(RawValue::from_string(reply).unwrap())
        })
    }

    fn subscribe_raw<'a>(
        &'a self,
        name: &'a str,
        arguments: Option<Box<RawValue>>,
        end: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        self.0.subscribe_raw(name, arguments, end)
    }
}
