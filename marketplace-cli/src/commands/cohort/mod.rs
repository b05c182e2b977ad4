//! `cohort`.

mod terms;

use anyhow::Result;
use clap::Subcommand;
use twinmarket_app::{
    App,
    cohort::{Bin, CohortAnswer, CohortAsk, CohortInfo, CohortPurchase},
    protocol::{CohortId, cohort::State},
};

use self::terms::Terms;
use crate::{
    commands::{offer::text::estimate, until},
    context::Context,
    shell::Output,
};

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
        let app = &context.app;
        match self {
            Self::Quote(terms) => quote(app, &terms.read(context)?).await,
            Self::Offer(terms) => {
                let cohort = app.offer_cohort(&terms.read(context)?).await?;
                Output::new(&cohort, standing(&cohort))
            }
            Self::Collect { cohort } => report(app.collect_cohort(cohort).await?),
            Self::Cancel { cohort } => report(app.cancel_cohort(cohort).await?),
            Self::Aggregate { cohort, once } => {
                let work = app.aggregate_cohort(cohort, until(once)).await?;
                Output::new(&work, format!("Cohort {cohort} is {}.", work.state))
            }
            Self::Claim { cohort } => {
                let claim = app.claim_in_cohort(cohort).await?;
                let text = match claim.earned {
                    Some(pay) => {
                        format!("Your place in cohort {cohort} is settled, earning {pay:#}.")
                    }
                    None => format!("You have nothing to claim in cohort {cohort} now."),
                };
                Output::new(claim, text)
            }
            Self::List => Output::table(app.cohorts().await?, COLUMNS, "No cohorts."),
        }
    }
}

async fn quote(app: &App, ask: &CohortAsk) -> Result<Output> {
    let quote = app.quote_cohort(ask).await?;
    let lines = [
        format!("The {}:", ask.question),
        format!("  escrow          {:#}, of which what is not used comes back", quote.escrow),
        format!("  chain fees      up to {:#}", quote.fees),
        format!(
            "  expected error  at 95%, up to ±{:.1} if {} have data, and ±{:.1} if {} do",
            quote.expected_error,
            ask.size.start(),
            quote.expected_error_if_full,
            ask.size.end()
        ),
    ];
    Output::new(quote, lines.join("\n"))
}

fn standing(cohort: &CohortInfo) -> String {
    let CohortInfo { id, state, query, epsilon, enrolled, closes, escrow, .. } = cohort;
    let standing = match (state, cohort.size) {
        (_, Some(size)) => {
            format!("It has {size} people, for {:#}.", cohort.record.offer.price_of(size))
        }
        (State::Refunded, _) => {
            "Nothing was released, and the escrow is returned in full.".to_owned()
        }
        _ => format!(
            "{enrolled} have enrolled, and others can until {closes}. The contract holds {escrow:#}. \
             Each aggregator runs `twinmarket cohort aggregate {id}`, and `twinmarket cohort collect {id}` \
             reads the answer."
        ),
    };
    format!("Cohort {id} is {state}: {query} at ε = {epsilon}.\n{standing}")
}

fn report(purchase: CohortPurchase) -> Result<Output> {
    let line = |Bin { count, range: [from, to], .. }: &Bin| {
        format!("\n  {from:>7.1} to {to:>7.1}  {}", estimate(*count, 1))
    };
    let answer = match &purchase.answer {
        Some(CohortAnswer::Number(number)) => format!("\nAnswer: {}", estimate(*number, 1)),
        Some(CohortAnswer::Histogram { bins }) => bins.iter().map(line).collect(),
        None if purchase.cohort.size.is_some() => {
            "\nAn aggregator has yet to hand over its share.".to_owned()
        }
        _ => String::new(),
    };
    Output::new(&purchase, standing(&purchase.cohort) + &answer)
}
