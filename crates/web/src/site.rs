//! What each request is answered with.

use std::{sync::Arc, time::Duration};

use anyhow::Result;
use http_body_util::{BodyExt, Limited};
use hyper::{
    Method,
    body::{Bytes, Incoming},
};
use serde_json::Value;
use tokio::{runtime, sync::watch, time::timeout};
use twinmarket_http::{Request, Response};

use crate::{
    accounts::Accounts,
    assets,
    call::Call,
    fields::Fields,
    guard::Guard,
    quotes::Quotes,
    reply::{self, Rejection},
    workers::Workers,
};

const LONGEST_BODY: usize = 4 << 10;
const BODY_TIME: Duration = Duration::from_secs(10);

pub struct Site {
    guard: Guard,
    accounts: Accounts,
    quotes: Quotes,
    readers: Workers,
    /// Apart from the readers, so that a revocation never waits behind an audit.
    changers: Workers,
    is_stopping: watch::Sender<bool>,
}

impl Site {
    pub fn new(guard: Guard, accounts: Accounts) -> Self {
        Self {
            guard,
            accounts,
            quotes: Quotes::default(),
            readers: Workers::new(),
            changers: Workers::new(),
            is_stopping: watch::Sender::new(false),
        }
    }

    pub async fn answer(self: Arc<Self>, request: Request) -> Response {
        self.route(request).await.unwrap_or_else(Rejection::into_response)
    }

    pub fn abandon_reads(&self) {
        self.is_stopping.send_replace(true);
    }

    pub async fn finish_changes(&self) {
        self.changers.idle().await;
    }

    async fn route(self: Arc<Self>, request: Request) -> Result<Response, Rejection> {
        let (head, body) = request.into_parts();
        self.guard.check_source(&head)?;
        let (path, is_get) = (head.uri.path(), matches!(head.method, Method::GET | Method::HEAD));
        // A module's imports cannot carry the token, and these files hold no data.
        if let Some(file) = path.strip_prefix("/assets/").filter(|_| is_get).and_then(assets::named)
        {
            return Ok(file);
        }
        let Some(name) = path.strip_prefix("/api/") else {
            self.guard.check_token_in_url(&head)?;
            return if is_get && path == "/" { Ok(assets::page()) } else { Err(not_found()) };
        };

        self.guard.check_token_in_header(&head)?;
        let fields = match head.method {
            Method::POST if head.uri.query().is_none() => Fields::parse(&read(body).await?),
            Method::GET => Fields::parse(head.uri.query().unwrap_or_default().as_bytes()),
            _ => return Err(not_found()),
        };
        let call = fields.and_then(|fields| Call::parse(&head.method, name, fields));
        let call = call.map_err(|cause| Rejection::new(400, cause))?.ok_or_else(not_found)?;

        let (site, mut is_stopping) = (self.clone(), self.is_stopping.subscribe());
        let job = move || site.perform(call);
        let outcome = if is_get {
            tokio::select! {
                outcome = self.readers.run(job) => outcome,
                _ = is_stopping.wait_for(|it| *it) => {
                    return Err(Rejection::new(503, "`twinmarket serve` is stopping."));
                }
            }
        } else {
            self.changers.run(job).await
        };
        outcome.map(|value| reply::json(&value)).map_err(|cause| Rejection::new(422, cause))
    }

    fn perform(&self, call: Call) -> Result<Value> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(call.run(&self.accounts, &self.quotes))
    }
}

async fn read(body: Incoming) -> Result<Bytes, Rejection> {
    match timeout(BODY_TIME, Limited::new(body, LONGEST_BODY).collect()).await {
        Ok(Ok(whole)) => Ok(whole.to_bytes()),
        Ok(Err(_)) => Err(Rejection::new(413, "The request's body is too long, or is cut short.")),
        Err(_) => Err(Rejection::new(408, "The request's body did not come in time.")),
    }
}

fn not_found() -> Rejection {
    Rejection::new(404, "There is no such page or call.")
}
