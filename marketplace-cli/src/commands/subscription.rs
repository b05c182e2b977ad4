//! `subscription`.

use std::time::Duration;

use anyhow::Result;
use clap::{Args, Subcommand};
use serde_json::{Value, json};
use twinmarket_node_client::Market;
use twinmarket_protocol::{Subscription, SubscriptionId};
use twinmarket_relayer::Progress;

use crate::{
    commands::{ask::AskArgs, audit::index, offer},
    context::Context,
    parse,
    shell::Output,
};

const COLUMNS: &[(&str, &str)] = &[
    ("SUBSCRIPTION", "subscription"),
    ("STATE", "state"),
    ("LISTING", "listing"),
    ("LATEST ORDER", "latest_order"),
    ("TO COME", "remaining"),
    ("PREPAID", "balance"),
    ("NEXT", "due"),
    ("BUYER", "buyer"),
];

#[derive(Subcommand)]
pub enum Command {
    Start(Box<Start>),
    /// Take the buyer's next step with the latest order, and make the next order if it is due
    #[command(after_help = "\
Run it every few minutes, as from a timer. It does nothing when nothing is due.

Example:
  twinmarket subscription collect 1")]
    Collect {
        subscription: SubscriptionId,
    },
    /// End a subscription, as its buyer or the listing's owner. A confirmed order finishes, and the
    /// rest is refunded
    #[command(after_help = "Example:\n  twinmarket subscription end 1")]
    End {
        subscription: SubscriptionId,
    },
    /// Show the subscriptions that you pay for and those on your listings
    #[command(after_help = "Example:\n  twinmarket subscription list")]
    List,
}

/// Prepay the same question for a number of periods, and order the first answer
#[derive(Args)]
#[command(after_help = "\
--max-price is set aside for each answer, and what its price leaves over comes back. Later answers cover
as many days as the first, up to the last day of the newest snapshot.

Example:
  twinmarket subscription start 1 --mean steps --epsilon 0.2 --purpose research --answers 12 --every 30d")]
#[command(mut_arg("attester", |flag| flag.hide(true)))]
pub struct Start {
    #[command(flatten)]
    ask: AskArgs,
    /// How many answers to prepay, at most 1,000
    #[arg(long, value_name = "N", conflicts_with = "attester")]
    answers: u32,
    /// The period, from 1m to 366d
    #[arg(long, value_name = "TIME", value_parser = parse::duration)]
    every: Duration,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        match self {
            Self::Start(start) => {
                let Start { ask, answers, every } = *start;
                let (buyer, quote) = (context.buyer(&market)?, ask.quote(context, &market).await?);
                let period = u32::try_from(every.as_secs()).unwrap_or(u32::MAX);
                let deadline = quote.offer.deadline;
                let id = buyer.subscribe(quote, answers, period, ask.max_price).await?;
                let mut output = show(id, &market.view().await?.subscription(id).await?);
                output.text += &format!(
                    "\nThe first order lapses at {deadline}. Run `twinmarket subscription collect {id}` \
                     every few minutes from now on."
                );
                Ok(output)
            }
            Self::Collect { subscription } => {
                let progress = context.buyer(&market)?.follow(subscription).await?;
                Ok(report(context, subscription, progress))
            }
            Self::End { subscription } => end(context, &market, subscription).await,
            Self::List => list(context, &market).await,
        }
    }
}

pub fn show(id: SubscriptionId, subscription: &Subscription) -> Output {
    let Subscription { buyer, listing, each, period, remaining, due, latest_order, ended } =
        *subscription;
    let balance = subscription.balance();
    let (state, outlook) = match (ended, remaining) {
        (true, _) => ("ended", "has been ended".to_owned()),
        (_, 0) => ("used-up", "has no more to come".to_owned()),
        _ => (
            "active",
            format!(
                "has {remaining} more to come, for which the contract holds {balance:#}. From {due}, \
                 `twinmarket subscription collect {id}` orders the next"
            ),
        ),
    };
    let json = json!({
        "subscription": id,
        "state": state,
        "listing": listing,
        "buyer": buyer,
        "latest_order": latest_order,
        "remaining": remaining,
        "max_price": each,
        "balance": balance,
        "period_seconds": period,
        "due": (remaining > 0).then_some(due),
    });
    Output::new(
        json,
        format!("Subscription {id}, whose latest order is {latest_order}, {outlook}."),
    )
}

fn report(context: &Context, id: SubscriptionId, progress: Progress) -> Output {
    let Progress { subscription, latest, previous, refused, .. } = progress;
    let orders = previous.into_iter().chain([(subscription.latest_order, latest)]);
    let orders: Vec<_> = orders.map(|(order, it)| offer::report(context, order, &it)).collect();
    let Output { mut json, text, .. } = show(id, &subscription);
    let mut lines: Vec<String> = orders.iter().map(|order| order.text.clone()).collect();
    lines.extend(refused.map(|it| format!("The next order is refused. {it} [{}]", it.name())));
    lines.push(text);
    json["orders"] = orders.into_iter().map(|order| order.json).collect::<Value>();
    json["refused"] = refused.map(|refusal| refusal.name()).into();
    Output::new(json, lines.join("\n")).failed_if(refused.is_some())
}

async fn end(context: &Context, market: &Market, id: SubscriptionId) -> Result<Output> {
    let account = context.wallet()?.account;
    let refund = market.end_subscription(&account, id).await?;
    let subscription = market.view().await?.subscription(id).await?;
    twinmarket_relayer::pay_refund(market, &account, subscription.buyer).await;
    let mut output = show(id, &subscription);
    output.json["refund"] = json!(refund);
    output.text += &format!(" The {refund:#} prepaid for later answers goes back to the buyer.");
    Ok(output)
}

async fn list(context: &Context, market: &Market) -> Result<Output> {
    let me = context.address()?;
    let state = index::read(context, async |it| it.market_state(market).await).await?.content;
    let is_mine = |it: &Subscription| {
        it.buyer == me || state.listings.get(&it.listing).is_some_and(|it| it.owner == me)
    };
    let mine = state.subscriptions.iter().filter(|(_, it)| is_mine(it));
    Ok(Output::table(
        mine.map(|(id, it)| show(*id, it).json).collect(),
        COLUMNS,
        "No subscriptions.",
    ))
}
