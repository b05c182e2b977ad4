//! `twin budget`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    App, protocol,
    twin::{Caps, DailyBudget, PrivacyBudget},
};

use crate::shell::Output;

/// Show how much privacy the twin has left over all listings, cohorts and training, or change its caps
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket twin budget
  twinmarket twin budget --cap 5
  twinmarket twin budget --daily --cap 3")]
pub struct Budget {
    /// The most ε that the twin will ever release: in all, or with a daily cap about any one day
    #[arg(long, value_name = "EPSILON", allow_negative_numbers = true)]
    cap: Option<protocol::Budget>,
    /// Make the cap one for each day, so that answers about different days do not add up. It asks first
    #[arg(long)]
    daily: bool,
    /// Make the cap one for all answers together again
    #[arg(long, conflicts_with = "daily")]
    lifetime: bool,
    /// The most that the δ of all releases may add up to, such as 1e-4
    #[arg(long, value_name = "DELTA", allow_hyphen_values = true)]
    delta_cap: Option<f64>,
}

impl Budget {
    pub fn run(self, app: &App) -> Result<Output> {
        let mut caps = Caps::default();
        caps.epsilon = self.cap;
        caps.daily = (self.daily || self.lifetime).then_some(self.daily);
        caps.delta = self.delta_cap;
        let budget = app.set_caps(caps)?;
        let text = describe(&budget);
        Output::new(budget, text)
    }
}

fn describe(budget: &PrivacyBudget) -> String {
    let PrivacyBudget { cap, epsilon_spent, epsilon_left, delta, delta_cap, .. } = budget;
    let mut lines = match &budget.daily {
        Some(daily) => by_month(daily, *cap),
        None => vec![
            format!("ε spent: {epsilon_spent} of {cap}, with {epsilon_left} left"),
            format!(
                "Of that, on you as a whole and not on single days: {}",
                budget.epsilon_spent_on_person
            ),
        ],
    };
    if budget.epsilon_uncounted > protocol::Budget::ZERO {
        lines.push(format!(
            "Earlier training and cohorts can have cost {} more, which a daily cap would count",
            budget.epsilon_uncounted
        ));
    }
    lines.push(format!("Total δ: {delta:.1e} of {delta_cap:e}"));
    lines.push(format!(
        "Answers and federations: {}, of which {} had no privacy guarantee",
        budget.answers, budget.unprotected
    ));
    lines.join("\n")
}

/// Months in a row that have the same left share a line.
fn by_month(daily: &DailyBudget, cap: protocol::Budget) -> Vec<String> {
    let mut rows = vec![("earlier".to_owned(), daily.epsilon_left_earlier)];
    for run in daily.months.chunk_by(|this, next| this.epsilon_left == next.epsilon_left) {
        rows.push(match run {
            [first, .., last] => (format!("{} to {}", first.month, last.month), last.epsilon_left),
            _ => (run[0].month.to_string(), run[0].epsilon_left),
        });
    }
    rows.push(("later".to_owned(), cap));
    rows.extend(daily.facts.iter().map(|it| (it.fact.to_string(), it.epsilon_left)));
    let rows = rows.into_iter().map(|(about, left)| format!("  {about:<18}  {left}"));
    [format!("ε left, of a daily cap of {cap}:")].into_iter().chain(rows).collect()
}
