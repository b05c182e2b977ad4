//! Reading the contracts through the home's index.

use anyhow::Result;
use twinmarket_audit::{Index, Reading};
use twinmarket_node_client as client;

use crate::context::Context;

/// Shows progress while `read` runs, and then whatever was wrong with the index.
pub async fn read<T>(
    context: &Context,
    read: impl AsyncFnOnce(&Index) -> Result<Reading<T>, client::Error>,
) -> Result<Reading<T>> {
    let spinner = context.shell.spinner("Reading the log");
    let reading = read(&Index::at(context.home.0.join("index"))).await?;
    drop(spinner);
    reading.warnings.iter().for_each(|warning| context.shell.warn(warning));
    Ok(reading)
}
