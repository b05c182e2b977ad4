//! Threads for the operations, which compute and wait on files, so that the server never does.

use std::{sync::Arc, thread};

use anyhow::{Context as _, Result};
use serde_json::Value;
use tokio::sync::{Semaphore, oneshot};

const MOST_AT_ONCE: u8 = 4;
/// What the main thread has. The embedded chain runs on its caller's stack.
const STACK_LEN: usize = 8 << 20;

pub struct Workers(Arc<Semaphore>);

impl Workers {
    pub fn new() -> Self {
        Self(Arc::new(Semaphore::new(MOST_AT_ONCE.into())))
    }

    /// A job that has begun runs to its end, even if this future is dropped.
    pub async fn run(&self, job: impl FnOnce() -> Result<Value> + Send + 'static) -> Result<Value> {
        let seat = self.0.clone().acquire_owned().await?;
        let (report, outcome) = oneshot::channel();
        thread::Builder::new().stack_size(STACK_LEN).spawn(move || {
            // The page may have been closed meanwhile.
            report.send(job()).ok();
            drop(seat);
        })?;
        outcome
            .await
            .context("The work was interrupted. Reload the page to see where it stands.")?
    }

    pub async fn idle(&self) {
        drop(self.0.acquire_many(MOST_AT_ONCE.into()).await);
    }
}
