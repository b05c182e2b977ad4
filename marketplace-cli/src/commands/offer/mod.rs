//! `offer`.

pub mod text;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::{
    App,
    model::Predictions,
    order::OrderStatus,
    protocol::OrderId,
    words::{self, Names},
};

use crate::{commands::ask::AskArgs, context::Context, shell::Output};

const COLUMNS: &[(&str, &str)] = &[
    ("ORDER", "order"),
    ("STATE", "state"),
    ("LISTING", "listing"),
    ("QUERY", "query"),
    ("ε", "epsilon"),
    ("PURPOSE", "purpose"),
    ("PRICE", "price"),
    ("BUYER", "buyer"),
];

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
  twinmarket offer make 1 --mean steps --clamp 0:25000 --purpose research
  twinmarket offer make 1 --count steps --at-least 7000 --from 2025-06-01 --to 2025-06-30 --purpose actuarial
  twinmarket offer make 1 --points steps --tiers 7000:3,10000:5,12500:8 --purpose actuarial
  twinmarket offer make 1 --count sleep_minutes --epsilon 0.5 --purpose actuarial --max-price 2
  twinmarket offer make 1 --model 1 --detail band --epsilon 2 --purpose research")]
    Make(AskArgs),
    /// Take the buyer's next step: confirm a locked answer, read a settled one, or take a refund
    #[command(after_help = "Example:\n  twinmarket offer collect 1")]
    Collect {
        order: OrderId,
    },
    Receipt(WriteReceipt),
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
    List(List),
}

/// Write out an answer that you bought, for anyone to check with `audit receipt`
#[derive(Args)]
#[command(after_help = "Example:\n  twinmarket offer receipt 1 --out receipt.json")]
pub struct WriteReceipt {
    order: OrderId,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// Show the orders that you made and those on your listings, and spell out any that wait for your approval
#[derive(Args)]
#[command(after_help = "Examples:\n  twinmarket offer list\n  twinmarket offer list --waiting")]
pub struct List {
    /// Only the offers that wait for your approval
    #[arg(long)]
    waiting: bool,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        let show = |status: OrderStatus| {
            Output::new(&status, text::standing(&status.order, status.awaits_approval))
        };
        match self {
            Self::Quote(ask) => {
                let quote = app.quote(&ask.read(context)?).await?;
                Output::new(&quote, text::quote(&quote))
            }
            Self::Make(ask) => show(app.offer(&ask.read(context)?).await?),
            Self::Collect { order } => {
                let purchase = app.collect(order).await?;
                Output::new(&purchase, text::purchase(&purchase))
            }
            Self::Receipt(WriteReceipt { order, out: Some(path) }) => {
                let saved = app.save_receipt(order, &path).await?;
                Output::new(&saved, format!("Wrote {}.", saved.file))
            }
            Self::Receipt(WriteReceipt { order, out: None }) => {
                let receipt = app.receipt(order).await?;
                Output::new(&receipt, serde_json::to_string_pretty(&receipt)?)
            }
            Self::Cancel { order } => show(app.cancel(order).await?),
            Self::Expire { order } => show(app.expire(order).await?),
            Self::Approve { order } => {
                let status = app.approve(order).await?;
                Output::new(&status, text::approved(&status.order, &Names::of(app)))
            }
            Self::Decline { order } => {
                let status = app.decline(order).await?;
                Output::new(&status, text::declined(&status.order, &Names::of(app)))
            }
            Self::List(list) => list.run(app).await,
        }
    }
}

impl List {
    async fn run(self, app: &App) -> Result<Output> {
        let mut orders = app.orders().await?;
        let me = app.address()?;
        orders.retain(|it| !self.waiting || it.waits_for(me));

        let names = Names::of(app);
        let spell_out = |status: &OrderStatus| {
            let id = status.order.id;
            format!(
                "\n\n{}\nIt waits for you: `twinmarket offer approve {id}` or `twinmarket offer decline {id}`.",
                words::offer(status, &names)
            )
        };
        let waiting: String = orders.iter().filter(|it| it.waits_for(me)).map(spell_out).collect();
        let if_empty =
            if self.waiting { "No offer waits for your approval." } else { "No orders." };
        let models = Predictions::of_orders(orders.iter().map(|it| &it.order));
        Ok(Output::table(orders, COLUMNS, if_empty)?.followed_by(&format!("{models}{waiting}")))
    }
}
