//! `relayer`.

use std::{collections::BTreeSet, time::Duration};

use anyhow::Result;
use clap::Subcommand;
use serde_json::{Value, json};
use twinmarket_protocol::{Amount, OrderId};
use twinmarket_relayer::{Holdings, Relayer, Report, Step};

use crate::{context::Context, parse, shell::Output};

const POLL_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Subcommand)]
pub enum Command {
    /// Answer, prove and settle orders until stopped. It signs with a key that cannot change
    /// consent or redirect money
    #[command(
        after_help = "Examples:\n  twinmarket relayer run\n  twinmarket relayer run --once --json"
    )]
    Run {
        /// Take one step on each open order, then stop
        #[arg(long)]
        once: bool,
        /// Settle only at whole multiples of this after a proof begins, which hides how long it
        /// took. Keep it above the time of a proof [default: 2s]
        #[arg(long, value_name = "TIME", value_parser = parse::duration)]
        pace: Option<Duration>,
    },
    /// Give all your listings a new relayer key, as when the old one may be stolen
    #[command(after_help = "Example:\n  twinmarket relayer replace-key")]
    ReplaceKey,
    /// Take back the fee money that the relayer's key has not spent, when you stop selling
    #[command(after_help = "Example:\n  twinmarket relayer reclaim")]
    Reclaim,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        match self {
            Self::ReplaceKey => {
                let relayer = context.owner(&market)?.0.replace_relayer_key().await?;
                Ok(Output::new(
                    json!({ "relayer": relayer }),
                    format!("Your listings are now served by {relayer}."),
                ))
            }
            Self::Reclaim => {
                let amount = context.owner(&market)?.0.reclaim_float().await?;
                Ok(Output::new(json!({ "reclaimed": amount }), format!("Took back {amount:#}.")))
            }
            Self::Run { once, pace } => {
                let (mailbox, holdings) =
                    (context.chain_folder()?.mailbox(), Holdings::new(context.twin_vault()?));
                let mut relayer = Relayer::new(market, mailbox, holdings, context.address()?)
                    .with_pace(pace.unwrap_or(Relayer::DEFAULT_PACE));
                if once {
                    run_once(context, &mut relayer).await
                } else {
                    serve(context, &mut relayer).await
                }
            }
        }
    }
}

/// One pass, sorted into what happened and what failed.
#[derive(Default)]
struct Pass {
    steps: Vec<(Value, String)>,
    paid: Amount,
    failures: BTreeSet<String>,
}

impl Pass {
    fn of(report: Report) -> Self {
        let mut pass = Self::default();
        for (order, outcome) in report.orders {
            match outcome {
                Ok(step) => pass.steps.push(describe(order, step)),
                Err(error) => pass.failures.extend([format!("order {order}: {error}")]),
            }
        }
        match report.payout {
            Ok(paid) => pass.paid = paid,
            Err(error) => pass.failures.extend([format!("paying the owner: {error}")]),
        }
        pass
    }

    fn is_idle(&self) -> bool {
        self.steps.is_empty() && self.paid == Amount::ZERO
    }

    fn output(&self) -> Output {
        let (orders, mut lines): (Vec<Value>, Vec<String>) = self.steps.iter().cloned().unzip();
        if self.paid > Amount::ZERO {
            lines.push(format!("Paid {:#} to the owner.", self.paid));
        }
        if self.is_idle() && self.failures.is_empty() {
            lines.push("Nothing to do.".to_owned());
        }
        Output::new(
            json!({ "orders": orders, "paid": self.paid, "errors": self.failures }),
            lines.join("\n"),
        )
    }
}

fn describe(order: OrderId, step: Step) -> (Value, String) {
    match step {
        Step::Settled(earned) => (
            json!({ "order": order, "step": "settled", "earned": earned }),
            format!("Order {order}: proved and settled, earning {earned:#}."),
        ),
        Step::Refunded(reason) => (
            json!({ "order": order, "step": "refunded", "reason": reason }),
            format!("Order {order}: refunded, because {}.", reason.explanation()),
        ),
        Step::Answered => (
            json!({ "order": order, "step": "answered" }),
            format!("Order {order}: sent the locked answer, for the buyer to confirm."),
        ),
    }
}

async fn run_once(context: &Context, relayer: &mut Relayer) -> Result<Output> {
    let spinner = context.shell.spinner("Serving orders");
    let pass = Pass::of(relayer.run_once().await?);
    drop(spinner);
    pass.failures.iter().for_each(|failure| context.shell.error(failure));
    Ok(pass.output().failed_if(!pass.failures.is_empty()))
}

/// Each step is safe to cut short, so stopping needs no more than a signal.
async fn serve(context: &Context, relayer: &mut Relayer) -> Result<Output> {
    context.shell.say("Serving orders. Press Ctrl-C to stop.");
    let mut already_told = BTreeSet::new();
    loop {
        let pass = relayer.run_once().await.map_or_else(
            |error| Pass { failures: [error.to_string()].into(), ..Pass::default() },
            Pass::of,
        );
        pass.failures.difference(&already_told).for_each(|failure| context.shell.error(failure));
        if !pass.is_idle() {
            context.shell.print(&pass.output())?;
        }
        already_told = pass.failures;
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}
