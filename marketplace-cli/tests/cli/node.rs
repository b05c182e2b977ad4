//! A WebSocket endpoint on loopback in front of an embedded chain, which a test can take down.

use std::{net::SocketAddr, path::Path};

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json, value::to_raw_value};
use subxt_rpcs::RpcClientT;
use tokio::{
    net::{TcpListener, TcpStream},
    runtime::Runtime,
    sync::watch,
};
use tokio_tungstenite::tungstenite::Message;
use twinmarket_embedded::EmbeddedChain;
use twinmarket_node_client::{Account, AccountId, Chain};

pub struct Node {
    runtime: Runtime,
    chain: EmbeddedChain,
    address: SocketAddr,
    is_up: watch::Sender<bool>,
}

impl Node {
    pub fn start(dir: &Path) -> Self {
        let (runtime, chain) =
            (Runtime::new().unwrap(), EmbeddedChain::open_or_create(dir).unwrap());
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let (address, is_up) = (listener.local_addr().unwrap(), watch::Sender::new(true));
        let (served, state) = (chain.clone(), is_up.subscribe());
        runtime.spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let (chain, mut state) = (served.clone(), state.clone());
                tokio::spawn(async move {
                    tokio::select! {
                        biased;
                        _ = state.wait_for(|is_up| !is_up) => {}
                        _ = serve(chain, stream) => {}
                    }
                });
            }
        });
        Self { runtime, chain, address, is_up }
    }

    pub fn url(&self) -> String {
        format!("ws://{}", self.address)
    }

    /// While it is down it drops every connection, and keeps its port.
    pub fn set_up(&self, is_up: bool) {
        self.is_up.send_replace(is_up);
    }

    pub fn fund(&self, ss58: &str) {
        let faucet = Account::from_seed(&self.chain.faucet_seed().unwrap());
        self.runtime.block_on(async {
            let chain = Chain::connect(self.chain.clone()).await.unwrap();
            chain
                .transfer(&faucet, AccountId::from_ss58(ss58).unwrap(), "100".parse().unwrap())
                .await
                .unwrap();
        });
    }
}

async fn serve(chain: EmbeddedChain, stream: TcpStream) -> Option<()> {
    stream.set_nodelay(true).ok()?;
    let mut socket = tokio_tungstenite::accept_async(stream).await.ok()?;
    loop {
        let request: Value =
            serde_json::from_str(socket.next().await?.ok()?.to_text().ok()?).ok()?;
        let (id, method) = (&request["id"], request["method"].as_str()?);
        let params = to_raw_value(&request["params"]).ok();
        let replies = if method == "author_submitAndWatchExtrinsic" {
            let status = chain
                .subscribe_raw(method, params, "")
                .await
                .unwrap()
                .stream
                .next()
                .await?
                .unwrap();
            let name = format!("watch-{id}");
            vec![
                json!({ "id": id, "result": name }),
                json!({ "params": { "subscription": name, "result": status } }),
            ]
        } else {
            vec![json!({ "id": id, "result": chain.request_raw(method, params).await.unwrap() })]
        };
        for reply in replies {
            socket.send(Message::text(reply.to_string())).await.ok()?;
        }
    }
}
