//! Running the program's other commands for their JSON.

use std::fmt::Display;

use anyhow::Result;
use clap::Parser;
use serde_json::Value;
use twinmarket_protocol::{Address, FederationId, GrantId, ListingId, OrderId};

use crate::{cli::Cli, context::Context};

/// What may follow a fixed command line. None is free text, so none can read as an option.
pub trait Argument: Display {}

impl Argument for Address {}
impl Argument for FederationId {}
impl Argument for GrantId {}
impl Argument for ListingId {}
impl Argument for OrderId {}

pub async fn run(context: &Context, line: &'static str) -> Result<Value> {
    run_words(context, line, None).await
}

pub async fn run_on(context: &Context, line: &'static str, last: impl Argument) -> Result<Value> {
    run_words(context, line, Some(&last.to_string())).await
}

async fn run_words(context: &Context, line: &str, last: Option<&str>) -> Result<Value> {
    let words = ["twinmarket"].into_iter().chain(line.split(' ')).chain(last);
    Ok(Box::pin(Cli::try_parse_from(words)?.command.run(context)).await?.json)
}

/// The rows of a command's table.
pub fn rows(table: Value) -> Vec<Value> {
    match table {
        Value::Array(rows) => rows,
        _ => Vec::new(),
    }
}
