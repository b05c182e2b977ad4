//! The part of a node's JSON-RPC interface that subxt uses to read a chain and submit to it.

use futures::{StreamExt, stream};
use serde::de::DeserializeOwned;
use serde_json::{Value, json, value::to_raw_value};
use sp_core::{Bytes, H256};
use subxt_rpcs::{
    UserError,
    client::{RawRpcFuture, RawRpcSubscription, RawValue, RpcClientT},
};
use twinmarket_runtime::{AccountId, Header, Runtime, System};

use crate::{EmbeddedChain, Error, author, database::Database, state};

impl RpcClientT for EmbeddedChain {
    fn request_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        Box::pin(async move {
            let reply = answer(&mut self.database(), method, &Params::parse(params)?)?;
            to_raw_value(&reply).map_err(subxt_rpcs::Error::Serialization)
        })
    }

    fn subscribe_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
        _unsubscribe: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        Box::pin(async move {
            if method != "author_submitAndWatchExtrinsic" {
                return Err(unknown(method).into());
            }
            let transaction: Bytes = Params::parse(params)?.get(0)?;
            let block = self.database().append(|chain| author::next_block(chain, &transaction))?;
            let status = to_raw_value(&json!({ "finalized": block }));
            let statuses = stream::iter([status.map_err(subxt_rpcs::Error::Serialization)]);
            Ok(RawRpcSubscription { stream: statuses.boxed(), id: None })
        })
    }
}

fn answer(database: &mut Database, method: &str, params: &Params) -> Result<Value, Error> {
    Ok(match method {
        "chain_getFinalizedHead" => json!(database.best_header()?.hash()),
        "chain_getBlockHash" => match params.get(0)? {
            Some(number) => json!(database.block_hash(number)?),
            None => json!(database.best_header()?.hash()),
        },
        "chain_getHeader" => json!(header_at(database, params.get(0)?)?),
        "chain_getBlock" => {
            let header = header_at(database, params.get(0)?)?;
            let body = database.body(header.hash())?.unwrap_or_default();
            let extrinsics: Vec<Bytes> = body.into_iter().map(Bytes).collect();
            json!({ "block": { "header": header, "extrinsics": extrinsics }, "justifications": null })
        }
        "state_getStorage" => {
            let key: Bytes = params.get(0)?;
            let root = header_at(database, params.get(1)?)?.state_root;
            let value = state::inspect(database, root, || sp_io::storage::get(&key))?;
            json!(value.map(|value| Bytes(value.to_vec())))
        }
        "system_accountNextIndex" => {
            let (account, root): (AccountId, _) =
                (params.get(0)?, database.best_header()?.state_root);
            json!(state::inspect(database, root, || System::account_nonce(account))?)
        }
        "state_call" => {
            let (function, input): (String, Bytes) = (params.get(0)?, params.get(1)?);
            let root = header_at(database, params.get(2)?)?.state_root;
            json!(Bytes(call(database, root, &function, &input)?))
        }
        _ => return Err(unknown(method)),
    })
}

/// An idle chain makes no blocks, so its last one can be days old. Calls therefore run at the time
/// that a new block would have; otherwise a dry run would misjudge every deadline.
fn call(
    database: &mut Database,
    root: H256,
    function: &str,
    input: &[u8],
) -> Result<Vec<u8>, Error> {
    let clock_ms = database.clock_ms()?;
    let output = state::inspect(database, root, || {
        pallet_timestamp::Now::<Runtime>::put(author::next_time(clock_ms));
        twinmarket_runtime::dispatch(function, input)
    })?;
    output.ok_or_else(|| unknown(function))
}

fn header_at(database: &Database, block: Option<H256>) -> Result<Header, Error> {
    let Some(hash) = block else { return database.best_header() };
    database.header(hash)?.ok_or_else(|| Error::BadRequest(format!("there is no block {hash:?}")))
}

fn unknown(method: &str) -> Error {
    Error::BadRequest(format!("there is no method {method}"))
}

struct Params(Value);

impl Params {
    fn parse(raw: Option<Box<RawValue>>) -> Result<Self, Error> {
        let parsed = raw.map_or(Ok(Value::Null), |raw| serde_json::from_str(raw.get()));
        parsed.map(Self).map_err(|_| Error::BadRequest("the parameters are not JSON".into()))
    }

    /// A parameter that is left out reads as null.
    fn get<T: DeserializeOwned>(&self, index: usize) -> Result<T, Error> {
        T::deserialize(&self.0[index])
            .map_err(|_| Error::BadRequest(format!("parameter {index} has the wrong type")))
    }
}

impl From<Error> for subxt_rpcs::Error {
    fn from(error: Error) -> Self {
        match error {
            // The reply of a real node, so that clients need one way to read it.
            Error::InvalidTransaction(reason) => Self::User(UserError {
                code: 1010,
                message: "Invalid Transaction".into(),
                data: to_raw_value(&reason).ok(),
            }),
            other => Self::Client(Box::new(other)),
        }
    }
}
