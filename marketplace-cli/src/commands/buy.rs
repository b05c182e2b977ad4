//! `buy`.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use twinmarket_app::protocol::OrderState;

use crate::{
    commands::{ask::AskArgs, offer},
    context::Context,
    parse,
    shell::Output,
};

/// Order an answer and wait for it. The seller's relayer must be running
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket buy 1 --mean steps --epsilon 1 --purpose research
  twinmarket buy 1 --sum sleep_minutes --from 2025-01-01 --to 2025-01-31 --purpose research --wait 10m")]
pub struct Buy {
    #[command(flatten)]
    ask: AskArgs,
    /// Stop waiting after this long, and leave the order open [default: until its deadline]
    #[arg(long, value_name = "TIME", value_parser = parse::duration)]
    wait: Option<Duration>,
}

impl Buy {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let purchase = context.app.buy(&self.ask.read(context)?, self.wait).await?;
        let output = Output::new(&purchase, offer::text::purchase(&purchase))?;
        Ok(output.failed_if(purchase.order.state != OrderState::Settled))
    }
}
