//! `cohort`.

mod offer;

use std::time::Duration;

use anyhow::{Result, bail};
use clap::Subcommand;
use serde_json::{Value, json};
use tokio::time::sleep;
use twinmarket_federation::{CohortAggregator, CohortDesk, CohortStep};
use twinmarket_node_client::Market;
use twinmarket_privacy::{CohortMechanism, Estimate};
use twinmarket_protocol::{
    CohortId,
    cohort::{Action, Cohort, State, Summary},
};
use twinmarket_relayer::CohortPurchase;

use self::offer::Terms;
use crate::{
    context::{AGGREGATOR, Context},
    shell::Output,
};

const POLL_INTERVAL: Duration = Duration::from_secs(2);
const COLUMNS: &[(&str, &str)] = &[
    ("COHORT", "cohort"),
    ("STATE", "state"),
    ("QUERY", "query"),
    ("ε", "epsilon"),
    ("PURPOSE", "purpose"),
    ("PRICE", "price"),
    ("ENROLLED", "enrolled"),
    ("ACCEPTED", "size"),
];

#[derive(Subcommand)]
pub enum Command {
    /// Show a cohort's escrow, fees and expected error. No money moves
    #[command(after_help = "\
Example:
  twinmarket cohort quote --mean steps --from 2025-01-01 --to 2025-06-30 --price 0.25 --min-size 500 --max-size 2000 --purpose actuarial --aggregators first,second")]
    Quote(Box<Terms>),
    /// Fund a question about many people. Relayers whose grants allow it enrol by themselves
    #[command(after_help = "\
Example:
  twinmarket cohort offer --histogram sleep_minutes --bins 8 --from 2025-01-01 --to 2025-06-30 --price 0.25 --min-size 500 --max-size 2000 --purpose research --aggregators first,second")]
    Offer(Box<Terms>),
    /// As its buyer, read a cohort's answer, and take back what was not used
    #[command(after_help = "Example:\n  twinmarket cohort collect 1")]
    Collect { cohort: CohortId },
    /// As its buyer, take back a cohort that nobody has joined
    #[command(after_help = "Example:\n  twinmarket cohort cancel 1")]
    Cancel { cohort: CohortId },
    /// Work as one of a cohort's two aggregators, until it is released or refunded
    #[command(after_help = "Example:\n  twinmarket cohort aggregate 1 --account first")]
    Aggregate {
        cohort: CohortId,
        /// Do what can be done now, and stop
        #[arg(long)]
        once: bool,
    },
    /// As a member, take your pay or free your budget. Your relayer does this by itself
    #[command(after_help = "Example:\n  twinmarket cohort claim 1 --account owner")]
    Claim { cohort: CohortId },
    /// Show every cohort. Needs no account
    #[command(after_help = "Example:\n  twinmarket cohort list")]
    List,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let market = context.market().await?;
        let id = match self {
            Self::Quote(terms) => return terms.quote(context, &market).await,
            Self::Aggregate { cohort, once } => {
                return aggregate(context, &market, cohort, once).await;
            }
            Self::Claim { cohort } => return claim(context, &market, cohort).await,
            Self::List => {
                let cohorts = market.view().await?.cohorts().await?;
                let rows = cohorts.iter().map(|(id, cohort)| describe(*id, cohort)).collect();
                return Ok(Output::table(rows, COLUMNS, "No cohorts."));
            }
            Self::Offer(terms) => {
                let buyer = context.buyer(&market)?;
                let id = buyer.offer_cohort(terms.offer(context, &market).await?).await?;
                return Ok(show(id, &market.view().await?.cohort(id).await?));
            }
            Self::Cancel { cohort } => {
                let (buyer, view) = (context.wallet()?.account, market.view().await?);
                let (record, now) = (view.cohort(cohort).await?, view.clock().await?);
                if let Err(refusal) = record.ending(buyer.address(), now) {
                    bail!(
                        "Cohort {cohort} is {}, with {} enrolled. Only its buyer can cancel it, while it \
                         is open and nobody has joined. [{}]",
                        record.state,
                        record.enrolled,
                        refusal.name()
                    );
                }
                market.act_in(&buyer, cohort, Action::End).await?
            }
            Self::Collect { cohort } => cohort,
        };
        Ok(report(context, id, context.buyer(&market)?.collect_cohort(id).await?))
    }
}

pub fn describe(id: CohortId, cohort: &Cohort) -> Value {
    let offer = cohort.offer;
    json!({
        "cohort": id,
        "state": cohort.state,
        "buyer": cohort.buyer,
        "query": offer.question.to_string(),
        "epsilon": offer.epsilon,
        "purpose": offer.purpose,
        "price": offer.price,
        "min_size": offer.min_size,
        "max_size": offer.max_size,
        "min_quality": offer.min_quality,
        "aggregators": offer.aggregators,
        "closes": offer.closes,
        "deadline": offer.deadline,
        "enrolled": cohort.enrolled,
        "size": cohort.size(),
        "escrow": cohort.escrow(),
    })
}

fn show(id: CohortId, cohort: &Cohort) -> Output {
    let offer = cohort.offer;
    let standing = match (cohort.state, cohort.size()) {
        (_, Some(size)) => format!("It has {size} people, for {:#}.", offer.price_of(size)),
        (State::Refunded, _) => {
            "Nothing was released, and the escrow is returned in full.".to_owned()
        }
        _ => format!(
            "{} have enrolled, and others can until {}. The contract holds {:#}. Each aggregator runs \
             `twinmarket cohort aggregate {id}`, and `twinmarket cohort collect {id}` reads the answer.",
            cohort.enrolled,
            offer.closes,
            cohort.escrow()
        ),
    };
    let text = format!(
        "Cohort {id} is {}: {} at ε = {}.\n{standing}",
        cohort.state, offer.question, offer.epsilon
    );
    Output::new(describe(id, cohort), text)
}

fn report(context: &Context, id: CohortId, purchase: CohortPurchase) -> Output {
    if let Some(error) = &purchase.withdrawal_error {
        context.shell.warn(format_args!("money that you are owed stays credited to you. {error}"));
    }
    let (Output { mut json, mut text, .. }, offer) =
        (show(id, &purchase.cohort), purchase.cohort.offer);
    let as_json = |it: &Estimate| json!({ "value": it.value, "interval": [it.low, it.high] });
    let in_words =
        |it: &Estimate| format!("{:.1} (95% interval {:.1} to {:.1})", it.value, it.low, it.high);
    json["answer"] = match purchase.answer.as_deref() {
        None if purchase.cohort.size().is_some() => {
            text += "\nAn aggregator has yet to hand over its share.";
            Value::Null
        }
        None => Value::Null,
        Some([only]) if offer.question.summary != Summary::Histogram => {
            text += &format!("\nAnswer: {}", in_words(only));
            as_json(only)
        }
        Some(counts) => {
            let (edges, mut bins) =
                (CohortMechanism::new(offer.question, offer.epsilon).edges(), Vec::new());
            for (count, ends) in counts.iter().zip(edges.windows(2)) {
                text += &format!("\n  {:>7.1} to {:>7.1}  {}", ends[0], ends[1], in_words(count));
                let mut bin = as_json(count);
                bin["range"] = json!(ends);
                bins.push(bin);
            }
            json!({ "bins": bins })
        }
    };
    Output::new(json, text)
}

async fn aggregate(context: &Context, market: &Market, id: CohortId, once: bool) -> Result<Output> {
    let wallet = context.wallet()?;
    let vault = wallet.vault.child(AGGREGATOR)?;
    let aggregator =
        CohortAggregator::new(market.clone(), context.mailbox()?, wallet.account, vault);
    let mut steps = Vec::new();
    loop {
        let step = aggregator.step(id).await?;
        if steps.last() != Some(&step.to_string()) {
            context.shell.say(format_args!("Cohort {id}: {step}."));
            steps.push(step.to_string());
        }
        match step {
            CohortStep::PostedKey => {}
            CohortStep::Tallied(accepted) => {
                let enrolled = market.view().await?.cohort(id).await?.enrolled;
                if let skipped @ 1.. = enrolled.saturating_sub(accepted) {
                    let why = "missing, damaged, forged or replayed";
                    context.shell.warn(format_args!("skipped {skipped} report(s) as {why}."));
                }
            }
            CohortStep::WaitingForMembers | CohortStep::WaitingForPeer if !once => {
                sleep(POLL_INTERVAL).await
            }
            _ => break,
        }
    }
    let state = market.view().await?.cohort(id).await?.state;
    Ok(Output::new(
        json!({ "cohort": id, "state": state, "steps": steps }),
        format!("Cohort {id} is {state}."),
    ))
}

async fn claim(context: &Context, market: &Market, id: CohortId) -> Result<Output> {
    let (owner, mut desk) =
        (context.wallet()?.account, CohortDesk::open(market, &context.mailbox()?, id).await?);
    let earned = desk.settle_member(&owner, owner.address()).await?;
    market.withdraw(&owner, owner.address()).await?;
    let text = match earned {
        Some(earned) => format!("Your place in cohort {id} is settled, earning {earned:#}."),
        None => format!("You have nothing to claim in cohort {id} now."),
    };
    Ok(Output::new(json!({ "cohort": id, "earned": earned }), text))
}
