//! `buy`.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use tokio::time::{Instant, sleep};
use twinmarket_protocol::OrderState;

use crate::{
    commands::{ask::AskArgs, offer},
    context::Context,
    parse,
    shell::Output,
};

const POLL_INTERVAL: Duration = Duration::from_millis(300);
const FOR_OWNER: &str = "Waiting for the owner's approval";
const FOR_RELAYER: &str = "Waiting for the seller's relayer";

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
        let market = context.market().await?;
        let buyer = context.buyer(&market)?;
        let id = self.ask.offer(context, &market, &buyer).await?;
        context.shell.say(format_args!(
            "Order {id} is funded. If you stop waiting, `twinmarket offer collect {id}` goes on from here."
        ));

        let (spinner, started) = (context.shell.spinner(FOR_RELAYER), Instant::now());
        let purchase = loop {
            let purchase = buyer.collect(id).await?;
            if !purchase.order.state.is_open()
                || self.wait.is_some_and(|wait| started.elapsed() >= wait)
            {
                break purchase;
            }
            spinner.set_message(if purchase.awaits_approval { FOR_OWNER } else { FOR_RELAYER });
            sleep(POLL_INTERVAL).await;
        };
        drop(spinner);
        Ok(offer::report(context, id, &purchase)
            .failed_if(purchase.order.state != OrderState::Settled))
    }
}
