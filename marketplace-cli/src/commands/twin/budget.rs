//! `twin budget`.

use anyhow::Result;
use clap::Args;
use serde_json::json;
use twinmarket_relayer::Holdings;

use crate::{context::Context, shell::Output};

/// Show how much privacy the twin has spent over all listings and training, or change its cap
#[derive(Args)]
#[command(after_help = "Examples:\n  twinmarket twin budget\n  twinmarket twin budget --cap 5")]
pub struct Budget {
    /// The most ε that the twin will ever release
    #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
    cap: Option<twinmarket_protocol::Budget>,
}

impl Budget {
    pub fn run(self, context: &Context) -> Result<Output> {
        let ledger = Holdings::new(context.twin_vault()?).ledger();
        if let Some(cap) = self.cap {
            ledger.set_cap(cap)?;
        }
        let spending = ledger.spending()?;
        let (cap, spent, left) = (spending.cap, spending.spent, spending.cap.minus(spending.spent));
        let (on_person, delta, answers) =
            (spending.spent_on_person, spending.delta, spending.answers);
        let unprotected = spending.unprotected;
        Ok(Output::new(
            json!({
                "cap": cap,
                "epsilon_spent": spent,
                "epsilon_left": left,
                "epsilon_spent_on_person": on_person,
                "delta": delta,
                "answers": answers,
                "unprotected": unprotected,
            }),
            format!(
                "ε spent: {spent} of {cap}, with {left} left\n\
                 Of that, on you as a whole and not on single days: {on_person}\n\
                 Total δ: {delta:.1e}\n\
                 Answers and federations: {answers}, of which {unprotected} had no privacy guarantee"
            ),
        ))
    }
}
