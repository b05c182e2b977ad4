//! `twin budget`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{App, protocol, twin::PrivacyBudget};

use crate::shell::Output;

/// Show how much privacy the twin has spent over all listings and training, or change its cap
#[derive(Args)]
#[command(after_help = "Examples:\n  twinmarket twin budget\n  twinmarket twin budget --cap 5")]
pub struct Budget {
    /// The most ε that the twin will ever release
    #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
    cap: Option<protocol::Budget>,
}

impl Budget {
    pub fn run(self, app: &App) -> Result<Output> {
        let budget = app.privacy_budget(self.cap)?;
        let PrivacyBudget { cap, epsilon_spent, epsilon_left, delta, answers, unprotected, .. } =
            budget;
        let text = format!(
            "ε spent: {epsilon_spent} of {cap}, with {epsilon_left} left\n\
             Of that, on you as a whole and not on single days: {}\n\
             Total δ: {delta:.1e}\n\
             Answers and federations: {answers}, of which {unprotected} had no privacy guarantee",
            budget.epsilon_spent_on_person
        );
        Output::new(budget, text)
    }
}
