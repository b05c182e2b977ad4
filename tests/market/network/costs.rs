//! What each contract call in a chain's blocks cost, by the chain's own events.

use std::{collections::BTreeMap, sync::Arc};

use serde_json::{Value as Json, json};
use subxt::{
    OnlineClient, PolkadotConfig,
    backend::LegacyBackend,
    dynamic::{At, Value},
};
use subxt_rpcs::{
    RpcClient,
    client::{RawRpcFuture, RawRpcSubscription, RawValue, RpcClientT},
};

use crate::support::{abi::IFederation::IFederationCalls, sol::IMarketCalls};

/// In picoseconds, bytes, and the chain's smallest unit.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub ref_time: u128,
    pub proof_size: u128,
    /// Negative where storage is freed.
    pub deposit: i128,
    pub fee: u128,
}

/// The successful contract calls in blocks `first` to `last`, by name.
pub async fn in_blocks(url: &str, first: u64, last: u64) -> BTreeMap<String, Vec<Cost>> {
    let backend = LegacyBackend::builder().build(RpcClient::new(Post(url.replace("ws:", "http:"))));
    let client = OnlineClient::<PolkadotConfig>::from_backend(Arc::new(backend)).await.unwrap();
    let mut costs = BTreeMap::<_, Vec<_>>::new();
    for number in first..=last {
        let block = client.at_block(number).await.unwrap();
        for extrinsic in block.extrinsics().fetch().await.unwrap().iter().map(Result::unwrap) {
            let data = extrinsic.iter_call_data_fields().find(|field| field.name() == "data");
            let Some(data) = data.map(|field| field.decode_as::<Vec<u8>>().unwrap()) else {
                continue;
            };
            let (mut cost, name) = (Cost::default(), name_of(extrinsic.call_name(), &data));
            for event in extrinsic.events().await.unwrap().iter().map(Result::unwrap) {
                let fields: Value = event.decode_fields_unchecked_as().unwrap();
                let number = |path: &[&str]| {
                    let found = path.iter().try_fold(&fields, |value, name| value.at(*name));
                    found.and_then(Value::as_u128).unwrap()
                };
                match event.event_name() {
                    "ExtrinsicSuccess" => {
                        cost.ref_time = number(&["dispatch_info", "weight", "ref_time"]);
                        cost.proof_size = number(&["dispatch_info", "weight", "proof_size"]);
                        costs.entry(name.clone()).or_default().push(cost);
                    }
                    "TransactionFeePaid" => cost.fee = number(&["actual_fee"]),
                    "TransferAndHold" => cost.deposit += number(&["transferred"]) as i128,
                    "TransferOnHold" => cost.deposit -= number(&["amount"]) as i128,
                    _ => {}
                }
            }
        }
    }
    costs
}

fn name_of(extrinsic: &str, data: &[u8]) -> String {
    if extrinsic != "call" {
        return if data.is_empty() { "deploy federation" } else { "deploy market" }.into();
    }
    let selector = *data.first_chunk().unwrap();
    let name = IMarketCalls::name_by_selector(selector).map(|name| format!("market {name}"));
    name.unwrap_or_else(|| {
        format!("training {}", IFederationCalls::name_by_selector(selector).unwrap())
    })
}

/// A node's JSON-RPC over plain HTTP, which is enough to read blocks.
struct Post(String);

impl RpcClientT for Post {
    fn request_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        let agent = twinmarket_http::agent_for(&self.0.parse().unwrap()).build().new_agent();
        let reply = agent.post(&self.0).content_type("application/json").send(request.to_string());
        let reply: Json =
            serde_json::from_reader(reply.unwrap().into_body().into_reader()).unwrap();
        Box::pin(async move { Ok(serde_json::value::to_raw_value(&reply["result"]).unwrap()) })
    }

    fn subscribe_raw<'a>(
        &'a self,
        method: &'a str,
        _: Option<Box<RawValue>>,
        _: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        panic!("{method} needs a WebSocket")
    }
}
