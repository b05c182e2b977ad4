//! `offer`.

mod answer;
mod approval;
mod list;
mod order;
mod quote;
mod receipt;
mod request;
pub mod words;

use anyhow::Result;
use clap::Subcommand;
use twinmarket_protocol::OrderId;

use self::request::Request;
pub use self::{
    answer::describe_answer,
    order::{describe, report},
};
use crate::{commands::ask::AskArgs, context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    /// Show an offer's price, fees and expected error. No money moves
    #[command(
        after_help = "Example:\n  twinmarket offer quote 1 --mean steps --epsilon 1 --purpose research"
    )]
    Quote(AskArgs),
    /// Order an answer, and put its price in escrow
    #[command(after_help = "\
Examples:
  twinmarket offer make 1 --mean steps --from 2025-01-01 --to 2025-06-30 --epsilon 1 --purpose research
  twinmarket offer make 1 --count sleep_minutes --epsilon 0.5 --purpose actuarial --max-price 2
  twinmarket offer make 1 --model 1 --detail band --epsilon 2 --purpose research")]
    Make(AskArgs),
    /// Take the buyer's next step: confirm a locked answer, read a settled one, or take a refund
    #[command(after_help = "Example:\n  twinmarket offer collect 1")]
    Collect {
        order: OrderId,
    },
    Receipt(receipt::WriteReceipt),
    /// Take back an offer that you have not confirmed
    #[command(after_help = "Example:\n  twinmarket offer cancel 1")]
    Cancel {
        order: OrderId,
    },
    /// Refund anyone's order whose deadline has passed
    #[command(after_help = "Example:\n  twinmarket offer expire 1")]
    Expire {
        order: OrderId,
    },
    /// See what an offer asks and costs you, and let it go ahead under a grant that needs your approval
    #[command(after_help = "Example:\n  twinmarket offer approve 1 --account owner")]
    Approve {
        order: OrderId,
    },
    /// Refund an order on your listing. It counts as an abort
    #[command(after_help = "Example:\n  twinmarket offer decline 1 --account owner")]
    Decline {
        order: OrderId,
    },
    List(list::List),
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        let id = match self {
            Self::Quote(ask) => return Ok(quote::show(&ask.quote(context, &market).await?)),
            Self::Receipt(command) => return command.run(context, &market).await,
            Self::List(command) => return command.run(context, &market).await,
            Self::Collect { order } => {
                let purchase = context.buyer(&market)?.collect(order).await?;
                return Ok(report(context, order, &purchase));
            }
            Self::Make(ask) => ask.offer(context, &market, &context.buyer(&market)?).await?,
            Self::Cancel { order } => {
                context.buyer(&market)?.cancel(order).await?;
                order
            }
            Self::Expire { order } => {
                let account = context.wallet()?.account;
                market.expire(&account, order).await?;
                market.withdraw(&account, market.view().await?.order(order).await?.buyer).await?;
                order
            }
            Self::Approve { order } => return approval::approve(context, &market, order).await,
            Self::Decline { order } => return approval::decline(context, &market, order).await,
        };
        Ok(Request::read(&market, id).await?.show())
    }
}
