//! `subscription`.

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::{
    protocol::{Period, Quality, SubscriptionId},
    subscription::{Collected, Plan, SubscriptionInfo, SubscriptionState},
};

use crate::{
    commands::{ask::AskArgs, offer},
    context::Context,
    parse,
    shell::Output,
};

const COLUMNS: &[(&str, &str)] = &[
    ("SUBSCRIPTION", "subscription"),
    ("STATE", "state"),
    ("LISTING", "listing"),
    ("LATEST ORDER", "latest_order"),
    ("EVERY", "period"),
    ("TO COME", "remaining"),
    ("PREPAID", "balance"),
    ("NEXT", "due"),
    ("BUYER", "buyer"),
];

const CANNOT_PAUSE: &str = "The first answer was too close to nothing for a later one to show a \
    fall, so this subscription cannot pause if the data stops.";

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
    /// Let a paused subscription make its next order
    #[command(after_help = "\
Examples:
  twinmarket subscription resume 1
  twinmarket subscription resume 1 --min-quality 20")]
    Resume {
        subscription: SubscriptionId,
        /// The least quality of a snapshot from now on [default: as before, but for the next order]
        #[arg(long, value_name = "N", value_parser = parse::least_quality)]
        min_quality: Option<Quality>,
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
as many days as the first, up to the last day of the newest snapshot. With a period of calendar
months they cover whole months in turn, from the snapshot's latest or from --from.

It pauses, at no cost, when an answer shows that the data has stopped.

Examples:
  twinmarket subscription start 1 --mean steps --purpose actuarial --answers 12 --every 1mo --min-quality 20
  twinmarket subscription start 1 --mean steps --epsilon 0.2 --purpose research --answers 12 --every 30d")]
#[command(mut_arg("attester", |flag| flag.hide(true)))]
pub struct Start {
    #[command(flatten)]
    ask: AskArgs,
    /// How many answers to prepay, at most 1,000
    #[arg(long, value_name = "N", conflicts_with = "attester")]
    answers: u32,
    /// The period: from 1m (a minute) to 366d, or from 1mo to 12mo in calendar months
    #[arg(long, value_name = "TIME", value_parser = parse::period)]
    every: Period,
    /// Pause if the owner's snapshot comes to have a lower quality than this, from 0 to 100
    #[arg(long, value_name = "N", value_parser = parse::least_quality)]
    min_quality: Option<Quality>,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        match self {
            Self::Start(start) => {
                let ask = start.ask.read(context)?;
                let mut plan = Plan::new(start.answers, start.every);
                plan.min_quality = start.min_quality;
                let started = app.subscribe(&ask, plan).await?;
                let text = format!(
                    "{}\nThe first order lapses at {}. Run `twinmarket subscription collect {}` every \
                     few minutes from now on.",
                    standing(&started.subscription),
                    started.first_deadline,
                    started.subscription.id
                );
                Output::new(started, text)
            }
            Self::Collect { subscription } => report(app.collect_subscription(subscription).await?),
            Self::Resume { subscription, min_quality } => {
                let it = app.resume_subscription(subscription, min_quality).await?;
                let change = if it.resumed { "Resumed." } else { "It was not paused." };
                Output::new(&it, format!("{change} {}", standing(&it.subscription)))
            }
            Self::End { subscription } => {
                let ended = app.end_subscription(subscription).await?;
                let text = format!(
                    "{} The buyer gets back the {:#} prepaid for later answers.",
                    standing(&ended.subscription),
                    ended.refund
                );
                Output::new(ended, text)
            }
            Self::List => Output::table(app.subscriptions().await?, COLUMNS, "No subscriptions."),
        }
    }
}

fn standing(subscription: &SubscriptionInfo) -> String {
    let SubscriptionInfo { id, latest_order, remaining, balance, period, .. } = subscription;
    let outlook = match (subscription.state, subscription.due) {
        (SubscriptionState::Ended, _) => "has been ended".to_owned(),
        (SubscriptionState::Paused, _) => format!(
            "is paused, and spends none of the {balance:#} that the contract holds. Go on with \
             `twinmarket subscription resume {id}`, or take that back with `twinmarket subscription end {id}`"
        ),
        (_, None) => "has no more to come".to_owned(),
        (_, Some(due)) => format!(
            "has {remaining} more to come, one every {period}, for which the contract holds {balance:#}. From {due}, \
             `twinmarket subscription collect {id}` orders the next"
        ),
    };
    format!("Subscription {id}, whose latest order is {latest_order}, {outlook}.")
}

fn report(collected: Collected) -> Result<Output> {
    let refused = collected.refused;
    let mut lines: Vec<String> = collected.orders.iter().map(offer::text::purchase).collect();
    lines.extend(refused.map(|it| format!("The next order is refused. {it} [{}]", it.name())));
    lines.extend(collected.paused.map(|pause| pause.to_string()));
    lines.extend(collected.waits_for.map(|months| {
        format!("The next order waits, at no cost, until {months} is over and the owner's snapshot covers it.")
    }));
    if collected.first_too_low && collected.subscription.remaining > 0 {
        lines.push(CANNOT_PAUSE.to_owned());
    }
    lines.push(standing(&collected.subscription));
    Ok(Output::new(collected, lines.join("\n"))?.failed_if(refused.is_some()))
}
