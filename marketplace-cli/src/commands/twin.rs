//! `twin`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use serde_json::{json, to_value};
use twinmarket_protocol::{Budget, Day};
use twinmarket_relayer::Holdings;
use twinmarket_twin::{ImportOptions, Twin};

use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    /// Merge Apple Health exports (zip or xml) into the twin. They never leave this machine
    #[command(after_help = "\
Examples:
  twinmarket twin import export.zip
  twinmarket twin import old/export.xml new/export.zip --json")]
    Import {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Show the twin's values day by day
    #[command(after_help = "\
Examples:
  twinmarket twin days
  twinmarket twin days --from 2025-04-01 --to 2025-04-30 --json")]
    Days {
        /// The first day to show
        #[arg(long, value_name = "DATE")]
        from: Option<Day>,
        /// The last day to show
        #[arg(long, value_name = "DATE")]
        to: Option<Day>,
    },
    /// Show how much privacy the twin has spent over all listings, or change its cap
    #[command(after_help = "Examples:\n  twinmarket twin budget\n  twinmarket twin budget --cap 5")]
    Budget {
        /// The most ε that the twin will ever release
        #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
        cap: Option<Budget>,
    },
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Output> {
        match self {
            Self::Import { files } => import(context, &files),
            Self::Days { from, to } => {
                days(context, from.unwrap_or(Day::MIN), to.unwrap_or(Day::MAX))
            }
            Self::Budget { cap } => budget(context, cap),
        }
    }
}

fn import(context: &Context, files: &[PathBuf]) -> Result<Output> {
    let twin = Twin::new(context.twin_vault()?);
    let bar = context.shell.byte_bar("Reading");
    let report = twin.import(files, &ImportOptions::default(), &mut |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    })?;
    Ok(Output::new(to_value(&report)?, report))
}

fn days(context: &Context, from: Day, to: Day) -> Result<Output> {
    super::check_order_of(from, to)?;
    let timeline = Twin::new(context.twin_vault()?).timeline()?;
    let shown = timeline.days().filter(|day| (from..=to).contains(&day.date()));
    Ok(Output::table(
        shown.map(to_value).collect::<Result<_, _>>()?,
        &[
            ("DATE", "date"),
            ("STEPS", "steps"),
            ("HEART RATE", "heart_rate"),
            ("RESTING", "resting_heart_rate"),
            ("SLEEP (MIN)", "sleep_minutes"),
            ("MOOD", "mood"),
            ("PHQ-9", "phq9"),
        ],
        "No days to show. `twinmarket twin import FILE` adds some.",
    ))
}

fn budget(context: &Context, cap: Option<Budget>) -> Result<Output> {
    let ledger = Holdings::new(context.twin_vault()?).ledger();
    if let Some(cap) = cap {
        ledger.set_cap(cap)?;
    }
    let spending = ledger.spending()?;
    let (cap, spent, left) = (spending.cap, spending.spent, spending.cap.minus(spending.spent));
    Ok(Output::new(
        json!({
            "cap": cap,
            "epsilon_spent": spent,
            "epsilon_left": left,
            "epsilon_spent_on_person": spending.spent_on_person,
            "delta": spending.delta,
            "answers": spending.answers,
        }),
        format!(
            "ε spent: {spent} of {cap}, with {left} left\nOf that, on you as a whole and not on single days: {}\nTotal δ: {:.1e}\nAnswers: {}",
            spending.spent_on_person, spending.delta, spending.answers
        ),
    ))
}
