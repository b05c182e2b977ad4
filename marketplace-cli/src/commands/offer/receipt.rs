//! `offer receipt`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{json, to_value};
use twinmarket_node_client::Market;
use twinmarket_protocol::OrderId;

use crate::{context::Context, shell::Output};

const CAUTION: &str = "Whoever holds this receipt can read the answer, and knows whose it is. The \
    owner sold it to you for the purpose that it states.";

/// Write out an answer that you bought, for anyone to check with `audit receipt`
#[derive(Args)]
#[command(after_help = "Example:\n  twinmarket offer receipt 1 --out receipt.json")]
pub struct WriteReceipt {
    order: OrderId,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl WriteReceipt {
    pub async fn run(self, context: &Context, market: &Market) -> Result<Output> {
        let receipt = to_value(context.buyer(market)?.receipt(self.order).await?)?;
        let document = format!("{receipt:#}\n");
        context.shell.say(CAUTION);
        let Some(path) = self.out else { return Ok(Output::new(receipt, document)) };
        context.shell.write_file(&path, document.as_bytes())?;
        let file = path.display().to_string();
        Ok(Output::new(json!({ "order": self.order, "file": file }), format!("Wrote {file}.")))
    }
}
