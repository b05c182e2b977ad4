//! `offer`.

mod answer;
mod quote;
mod receipt;
pub mod words;

use anyhow::Result;
use clap::Subcommand;
use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Order, OrderId, OrderState};
use twinmarket_relayer::Purchase;

pub use self::answer::describe_answer;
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
    /// Let an offer go ahead under a grant that needs your approval
    #[command(after_help = "Example:\n  twinmarket offer approve 1 --account owner")]
    Approve {
        order: OrderId,
    },
    /// Refund an order on your listing. It counts as an abort
    #[command(after_help = "Example:\n  twinmarket offer decline 1 --account owner")]
    Decline {
        order: OrderId,
    },
    /// Show the orders that you made, and those on your listings
    #[command(after_help = "Example:\n  twinmarket offer list")]
    List,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        let id = match self {
            Self::Quote(ask) => return Ok(quote::show(&ask.quote(context, &market).await?)),
            Self::Receipt(command) => return command.run(context, &market).await,
            Self::List => return list(context, &market).await,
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
            Self::Approve { order } => {
                market.approve(&context.wallet()?.account, order).await?;
                order
            }
            Self::Decline { order } => {
                context.owner(&market)?.0.decline(order).await?;
                order
            }
        };
        let order = market.view().await?.order(id).await?;
        Ok(Output::new(describe(id, &order), in_words(id, &order)))
    }
}

pub fn describe(id: OrderId, order: &Order) -> Value {
    json!({
        "order": id,
        "state": order.state,
        "listing": order.listing,
        "grant": order.offer.grant,
        "buyer": order.buyer,
        "query": order.offer.query.to_string(),
        "epsilon": order.offer.epsilon,
        "purpose": order.offer.purpose,
        "price": order.price,
        "deadline": order.offer.deadline,
        "approved": order.approved,
        "reason": order.refund_reason,
    })
}

fn in_words(id: OrderId, order: &Order) -> String {
    let Order { offer, price, .. } = order;
    let standing = match (order.state, order.refund_reason) {
        (_, Some(reason)) => {
            format!("Refunded {price:#} in full, because {}.", reason.explanation())
        }
        (OrderState::Offered, _) => format!(
            "The contract holds {price:#} until {}. Once the seller's relayer has answered, the buyer runs \
             `twinmarket offer collect {id}`.",
            offer.deadline
        ),
        (OrderState::Confirmed, _) => format!(
            "The buyer holds the locked answer. Once the seller's relayer has settled, \
             `twinmarket offer collect {id}` unlocks it."
        ),
        _ => format!("Paid {price:#}."),
    };
    format!("Order {id} is {}: {offer}.\n{standing}", order.state)
}

/// Where an order stands, with its answer if it has one.
pub fn report(context: &Context, id: OrderId, purchase: &Purchase) -> Output {
    if purchase.skipped_blobs > 0 {
        let skipped = purchase.skipped_blobs;
        context
            .shell
            .warn(format_args!("skipped {skipped} damaged or forged item(s) in the mailbox."));
    }
    if let Some(error) = &purchase.withdrawal_error {
        context.shell.warn(format_args!("money that you are owed stays credited to you. {error}"));
    }
    if let Some(refusal) = purchase.cancelled_because {
        context.shell.say(format_args!(
            "Cancelled the order, as it cannot go on. {refusal} [{}]",
            refusal.name()
        ));
    }
    let (mut json, mut text) = (describe(id, &purchase.order), in_words(id, &purchase.order));
    json["answer"] = Value::Null;
    if let Some(answer) = purchase.answer {
        let (value, words) = describe_answer(answer, &purchase.order);
        json["answer"] = value;
        text += &format!("\nAnswer: {words}");
    }
    Output::new(json, text)
}

async fn list(context: &Context, market: &Market) -> Result<Output> {
    let (me, view) = (context.address()?, market.view().await?);
    let listings = view.listings().await?;
    let mut orders = view.orders().await?;
    orders.retain(|_, order| {
        order.buyer == me || listings.get(&order.listing).is_some_and(|it| it.owner == me)
    });
    Ok(Output::table(
        orders.iter().map(|(id, order)| describe(*id, order)).collect(),
        &[
            ("ORDER", "order"),
            ("STATE", "state"),
            ("LISTING", "listing"),
            ("QUERY", "query"),
            ("ε", "epsilon"),
            ("PURPOSE", "purpose"),
            ("PRICE", "price"),
            ("BUYER", "buyer"),
        ],
        "No orders.",
    ))
}
