//! `cohort`.

mod terms;
pub mod text;

use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use twinmarket_app::{cohort::CohortPurchase, protocol::CohortId};

use self::terms::Terms;
use crate::{commands::until, context::Context, shell::Output};

const COLUMNS: &[(&str, &str)] = &[
    ("COHORT", "cohort"),
    ("STATE", "state"),
    ("QUERY", "query"),
    ("ε", "epsilon"),
    ("PURPOSE", "purpose"),
    ("PRICE", "price"),
    ("SEATS", "seats"),
    ("ENROLLED", "enrolled"),
    ("ACCEPTED", "size"),
];

#[derive(Subcommand)]
pub enum Command {
    /// Show a cohort's escrow, fees, eligible listings and expected error. No money moves
    #[command(after_help = "\
Example:
  twinmarket cohort quote --mean steps --from 2025-01-01 --to 2025-06-30 --price 0.25 --min-size 500 --max-size 2000 --purpose actuarial --aggregators first,second")]
    Quote(Box<Terms>),
    /// Fund a question about many people. Relayers whose grants allow it take part by themselves
    #[command(after_help = "\
Examples:
  twinmarket cohort offer --mean steps --clamp 0:20000 --by sex --by age:40,60 --from 2025-01-01 --to 2025-06-30 --price 0.25 --min-size 500 --max-size 2000 --purpose actuarial --aggregators first,second
  twinmarket cohort offer --share phq9 --at-least 10 --by steps:5000,10000 --attester clinic --from 2025-01-01 --to 2025-06-30 --price 0.25 --min-size 2000 --max-size 5000 --purpose research --aggregators first,second
  twinmarket cohort offer --histogram sleep_minutes --bins 8 --from 2025-01-01 --to 2025-06-30 --price 0.25 --min-size 500 --max-size 2000 --purpose research --aggregators first,second")]
    Offer(Box<Terms>),
    /// As its buyer, read a cohort's answer, and take back what was not used
    #[command(after_help = "Example:\n  twinmarket cohort collect 1 --out table.csv")]
    Collect {
        cohort: CohortId,
        /// Also write the answer to this file, as CSV
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// As its buyer, take back a cohort to which nobody has sent a report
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
            Self::Quote(terms) => {
                let ask = terms.read(context)?;
                let quote = app.quote_cohort(&ask).await?;
                Output::new(&quote, text::quote(&ask, &quote))
            }
            Self::Offer(terms) => {
                let cohort = app.offer_cohort(&terms.read(context)?).await?;
                Output::new(&cohort, text::standing(&cohort))
            }
            Self::Collect { cohort, out: None } => report(app.collect_cohort(cohort).await?),
            Self::Collect { cohort, out: Some(out) } => {
                report(app.save_cohort(cohort, &out).await?)
            }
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

fn report(purchase: CohortPurchase) -> Result<Output> {
    Output::new(&purchase, text::purchase(&purchase))
}
